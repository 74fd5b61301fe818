<template>
  <div class="family">
    <p v-if="isWide" class="quiet">Scroll sideways for the other generations.</p>
    <div class="scroller" ref="scroller">
      <div class="generations" :style="{ width: `${width}em`, height: `${height}em` }">
        <svg :viewBox="`0 0 ${width} ${height}`" aria-hidden="true">
          <path v-for="line in lines" :d="line.path" :class="line.kind" />
        </svg>
        <button v-for="each in graph.data" :key="each.pick" :class="['kin', each.looks]" :style="place(each)" @click="walk(each)">
          <b>{{ each.name }}</b> <span>{{ each.word }}</span> <small>{{ each.dates }}</small>
        </button>
      </div>
    </div>
    <div v-for="(group, title) in groups" :key="title">
      <h3>{{ title }}</h3>
      <div class="wider">
        <button v-for="each in group" :key="each.pick" :class="['kin', each.looks]" @click="walk(each)">
          <b>{{ each.name }}</b> <span>{{ each.word }}</span> <small>{{ each.dates }}</small>
        </button>
      </div>
    </div>
  </div>
</template>

<script>
module.exports = {
  data() {
    return { card: [12, 2.9], cell: [14.9, 3.4], isWide: false }; // Sizes are in ems.
  },
  mounted() {
    this.watcher = new ResizeObserver(this.showCentre);
    this.watcher.observe(this.$refs.scroller);
  },
  beforeDestroy() {
    this.watcher.disconnect();
  },
  computed: {
    graph() {
      return JSON.parse(this.packed)[0];
    },
    groups() {
      return JSON.parse(this.packed)[1];
    },
    centre() {
      return this.graph.data.find((each) => each.looks.includes("centre")).pick;
    },
    width() {
      return Math.max(...this.graph.data.map((each) => this.corner(each)[0])) + this.card[0];
    },
    height() {
      return Math.max(...this.graph.data.map((each) => this.corner(each)[1])) + this.card[1];
    },
    lines() {
      const [wide, high] = this.card;
      return this.graph.links.map(({ source, target }) => {
        const [[x, y], [toX, toY]] = [source, target].map((n) => this.corner(this.graph.data[n]));
        if (x === toX) return { kind: "partners", path: `M${x + wide / 2} ${y + high}V${toY}` };
        const [from, to, middle] = [y + high / 2, toY + high / 2, (x + wide + toX) / 2];
        return { path: `M${x + wide} ${from}C${middle} ${from} ${middle} ${to} ${toX} ${to}` };
      });
    },
  },
  watch: {
    centre() {
      this.$nextTick(() => {
        const centre = this.showCentre();
        if (this.hasWalked) centre.focus(); // The button that was pressed may have gone.
        this.hasWalked = false;
      });
    },
  },
  methods: {
    corner(each) {
      return each.value.map((place, axis) => place * this.cell[axis]);
    },
    place(each) {
      const [left, top] = this.corner(each);
      return { left: `${left}em`, top: `${top}em` };
    },
    walk(each) {
      this.hasWalked = true;
      this.pick(each.pick);
    },
    showCentre() {
      const { scroller } = this.$refs;
      const centre = scroller.querySelector(".centre");
      scroller.scrollLeft = centre.offsetLeft + (centre.offsetWidth - scroller.clientWidth) / 2;
      this.isWide = scroller.scrollWidth > scroller.clientWidth;
      return centre;
    },
  },
};
</script>
