<template><span hidden></span></template>

<script>
// The browser asks for each step once it has the last. A slow phone is then never flooded, a lost
// connection pauses the run, and no second thread draws the page.
module.exports = {
  mounted() {
    this.wait();
  },
  beforeDestroy() {
    clearTimeout(this.timer);
  },
  watch: {
    version() {
      this.wait();
    },
    pause() {
      this.wait();
    },
  },
  methods: {
    wait() {
      clearTimeout(this.timer);
      const left = (this.askedAt ?? 0) + 1000 * this.pause - Date.now();
      if (this.pause !== null) this.timer = setTimeout(this.ask, Math.max(left, 5));
    },
    ask() {
      this.askedAt = Date.now();
      this.tick(this.version);
      this.timer = setTimeout(this.ask, 3000); // In case that was lost.
    },
  },
};
</script>
