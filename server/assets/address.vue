<template><span hidden></span></template>

<script>
module.exports = {
  mounted() {
    // Solara's page names neither its language nor its progress bar, and forbids zooming.
    document.documentElement.lang = "en";
    document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1";
    document.querySelector(".v-progress-linear")?.setAttribute("aria-label", "Busy");
    this.write();
  },
  watch: {
    query() {
      // Safari refuses more than about three new addresses a second.
      if (this.changes_often) this.timer ??= setTimeout(this.write, 400);
      else this.write();
    },
    changes_often() {
      this.write();
    },
  },
  methods: {
    write() {
      clearTimeout(this.timer);
      this.timer = null;
      if (this.query === null) return;
      const key = new URLSearchParams(location.search).get("key");
      const query = [key && `key=${encodeURIComponent(key)}`, this.query].filter(Boolean).join("&");
      history.replaceState(history.state, "", query ? `?${query}` : location.pathname);
    },
  },
};
</script>
