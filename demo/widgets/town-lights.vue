<template>
  <div class="sb-town">
    <svg viewBox="0 0 400 290" aria-hidden="true">
      <rect width="400" height="290" fill="#0d1533"></rect>
      <circle v-for="n in 26" :key="n" :cx="(n * n * 53) % 397" :cy="(n * 71) % 149" r="1" fill="#cdd8ff"></circle>
      <circle cx="338" cy="46" r="14" fill="#eef1fa"></circle>
      <circle cx="331" cy="41" r="13" fill="#0d1533"></circle>
      <rect width="400" height="290" fill="#8cc4ec" :opacity="daylight"></rect>
      <linearGradient id="sb-dusk" x2="0" y2="1">
        <stop offset="0" stop-color="#3b4a9c"></stop>
        <stop offset="0.35" stop-color="#c9708f"></stop>
        <stop offset="0.6" stop-color="#ffb25e"></stop>
      </linearGradient>
      <rect width="400" height="290" fill="url(#sb-dusk)" :opacity="4 * daylight * (1 - daylight)"></rect>
      <circle :cx="200 + 170 * Math.sin(sunAngle)" :cy="165 - 125 * Math.cos(sunAngle)" r="18" fill="#ffe08a"></circle>
      <g :style="{ filter: 'brightness(' + (0.38 + 0.62 * daylight) + ')' }">
        <path d="M0 172 Q70 132 160 166 T400 152 V290 H0Z" fill="#5e9168"></path>
        <rect y="244" width="400" height="46" fill="#77808c"></rect>
        <path d="M0 274 H400" stroke="#4a3a30" stroke-width="13" stroke-dasharray="4 7"></path>
        <path d="M0 270 H400 M0 278 H400" stroke="#d5dae0" stroke-width="1.5"></path>
        <g v-for="building in buildings" :key="building.address">
          <rect
            :x="building.x"
            :y="top(building)"
            :width="width(building)"
            :height="244 - top(building)"
            :fill="building.colour"
          ></rect>
          <path :d="roof(building)" fill="#4b4450"></path>
        </g>
      </g>
      <g v-for="building in buildings" :key="building.address" class="windows" :class="{ lit: isLit(building) }">
        <rect
          v-for="n in building.bays * building.floors"
          :key="n"
          :x="building.x + 10 + ((n - 1) % building.bays) * 22"
          :y="top(building) + 11 + Math.floor((n - 1) / building.bays) * 29"
          width="12"
          height="17"
          rx="1.5"
        ></rect>
      </g>
    </svg>
    <ul>
      <li v-for="building in buildings" :key="building.address" :class="{ lit: isLit(building) }">
        <i></i>{{ building.name }} <small>{{ isLit(building) ? "on" : "off" }}</small>
      </li>
    </ul>
  </div>
</template>

<script>
export default {
  data() {
    return {
      // Each building's lights are on an accessory decoder.
      buildings: [
        { address: 101, name: "Station", x: 14, bays: 5, floors: 1, colour: "#c9684f" },
        { address: 102, name: "Hotel", x: 150, bays: 4, floors: 3, colour: "#e3cfa5" },
        { address: 103, name: "Bakery", x: 264, bays: 2, floors: 2, colour: "#8fb0c7" },
        { address: 104, name: "Cottage", x: 334, bays: 2, floors: 1, colour: "#f0e9dc" },
      ],
    };
  },
  computed: {
    layout() {
      return this.msg.layout || {};
    },
    sunAngle() {
      const [hour, minute] = (this.layout.clock || "12:00").split(":").map(Number);
      return ((hour + minute / 60 - 12) / 12) * Math.PI;
    },
    daylight() {
      return Math.min(1, Math.max(0, 0.55 + 2.4 * Math.cos(this.sunAngle)));
    },
  },
  methods: {
    isLit(building) {
      return this.layout["light/" + building.address] === true;
    },
    width(building) {
      return building.bays * 22 + 10;
    },
    top(building) {
      return 230 - building.floors * 29;
    },
    roof(building) {
      return `M${building.x - 5} ${this.top(building)} l17 -19 h${this.width(building) - 24} l17 19Z`;
    },
  },
};
</script>

<style>
.sb-town svg {
  display: block;
  width: 100%;
  border-radius: 8px;
}
.sb-town .windows {
  fill: #27324a;
  transition: fill 0.3s;
}
.sb-town .windows.lit {
  fill: #ffd66b;
  filter: drop-shadow(0 0 5px #ffb733);
}
.sb-town ul {
  display: grid;
  grid-template-columns: 1fr 1fr;
  gap: 4px 8px;
  margin: 16px 0 0;
  padding: 0 8px;
  font-size: 13px;
  list-style: none;
}
.sb-town small {
  opacity: 0.6;
}
.sb-town i {
  display: inline-block;
  width: 9px;
  height: 9px;
  margin-right: 6px;
  border-radius: 50%;
  background: #46556a;
}
.sb-town .lit i {
  background: #ffd66b;
  box-shadow: 0 0 6px #ffb733;
}
</style>
