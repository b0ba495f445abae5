<template>
  <div class="sb-panel">
    <p v-if="layout.trouble" class="trouble" role="alert">This may be out of date: {{ layout.trouble }}</p>
    <svg :class="{ stale: layout.trouble }" viewBox="0 0 560 315" role="group" aria-label="Track diagram">
      <g
        v-for="block in blocks"
        :key="block.sensor"
        class="block"
        :class="occupancy(block)"
        :data-sensor="block.sensor"
      >
        <title>{{ block.name }} (sensor {{ block.sensor }}): {{ occupancy(block) }}</title>
        <path :d="block.path"></path>
        <text :x="block.x" :y="block.y" :text-anchor="block.anchor || 'middle'">{{ block.name }}</text>
      </g>
      <g
        v-for="turnout in turnouts"
        :key="turnout.address"
        class="turnout"
        :class="position(turnout)"
        :data-turnout="turnout.address"
        :aria-label="turnout.name + ': ' + position(turnout)"
        role="button"
        tabindex="0"
        @click="move(turnout)"
        @keydown.enter.space.prevent="move(turnout)"
      >
        <rect :x="turnout.x - 58" :y="turnout.y - 34" width="116" height="130" rx="14"></rect>
        <path :d="leg(turnout, 0)"></path>
        <path :d="leg(turnout, 52)"></path>
        <path
          v-if="position(turnout) !== 'unknown'"
          class="set"
          :d="leg(turnout, position(turnout) === 'thrown' ? 52 : 0)"
        ></path>
        <circle :cx="toe(turnout)" :cy="turnout.y" r="16"></circle>
        <text class="number" :x="toe(turnout)" :y="turnout.y + 6">{{ turnout.address }}</text>
        <text class="position" :x="turnout.x - 24 * turnout.facing" :y="turnout.y + 84">{{ position(turnout) }}</text>
      </g>
    </svg>
    <div class="bar">
      <span class="key"><i class="occupied"></i>Occupied</span>
      <span class="key"><i></i>Clear</span>
      <v-btn
        variant="tonal"
        prepend-icon="mdi-power"
        :color="powered ? 'error' : 'success'"
        @click="send({ topic: 'power', payload: powered ? 'off' : 'on' })"
      >
        {{ powered ? "Turn power off" : "Turn power on" }}
      </v-btn>
    </div>
  </div>
</template>

<script>
export default {
  data() {
    return {
      // Your own track goes here. A block is a sensor, an SVG path, and a place for its name.
      blocks: [
        { sensor: 1, name: "West curve", path: "M108 210 A90 90 0 0 1 116 30 H140", x: 46, y: 126, anchor: "start" },
        { sensor: 2, name: "Back straight", path: "M156 30 H404", x: 280, y: 64 },
        { sensor: 3, name: "East curve", path: "M420 30 H444 A90 90 0 0 1 452 210", x: 514, y: 126, anchor: "end" },
        { sensor: 4, name: "Main platform", path: "M212 210 H348", x: 280, y: 190 },
        { sensor: 5, name: "Passing loop", path: "M212 262 H348", x: 280, y: 294 },
      ],
      // "facing" is the way that the legs spread: 1 to the right, -1 to the left.
      turnouts: [
        { address: 1, name: "East switch", x: 404, y: 210, facing: -1 },
        { address: 2, name: "West switch", x: 156, y: 210, facing: 1 },
      ],
    };
  },
  computed: {
    layout() {
      return this.msg.layout || {};
    },
    powered() {
      return !["off", "idle"].includes(this.layout.power);
    },
  },
  methods: {
    occupancy(block) {
      const active = this.layout["sensor/" + block.sensor];
      if (active === undefined) return "unknown";
      return active ? "occupied" : "clear";
    },
    position(turnout) {
      return this.layout["turnout/" + turnout.address] || "unknown";
    },
    toe(turnout) {
      return turnout.x - 36 * turnout.facing;
    },
    leg(turnout, drop) {
      const way = turnout.facing;
      return `M${this.toe(turnout)} ${turnout.y} h${14 * way} l${52 * way} ${drop} h${10 * way}`;
    },
    // The diagram changes when the bus confirms the command, so it never shows a move that did not happen.
    move(turnout) {
      const payload = this.position(turnout) === "thrown" ? "closed" : "thrown";
      this.send({ topic: "turnout/" + turnout.address, payload });
    },
  },
};
</script>

<style>
.sb-panel {
  --clear: #8da2ba;
  --unset: #2f3b4c;
  --occupied: #ff5f56;
  --closed: #4cd08a;
  --thrown: #ffbe4d;
}
.sb-panel svg {
  display: block;
  width: 100%;
  max-height: 66vh;
}
.sb-panel svg.stale {
  opacity: 0.4;
}
.sb-panel .trouble {
  padding: 8px 12px;
  border-radius: 8px;
  background: #ff5f5626;
  color: #ff8a82;
  font-size: 14px;
}
.sb-panel path {
  fill: none;
  stroke: var(--unset);
  stroke-width: 9;
  stroke-linecap: round;
  stroke-linejoin: round;
  transition: stroke 0.2s;
}
.sb-panel text {
  fill: currentColor;
  font-size: 17px;
  opacity: 0.75;
  user-select: none;
}
@media (max-width: 480px) {
  .sb-panel text {
    font-size: 21px;
  }
}
.sb-panel .block.clear path {
  stroke: var(--clear);
}
.sb-panel .block.occupied path {
  stroke: var(--occupied);
  filter: drop-shadow(0 0 6px var(--occupied));
}
.sb-panel .block.occupied text {
  font-weight: 700;
  opacity: 1;
}
.sb-panel .turnout {
  --lever: var(--clear);
  cursor: pointer;
  outline: none;
  text-anchor: middle;
}
.sb-panel .turnout.closed {
  --lever: var(--closed);
}
.sb-panel .turnout.thrown {
  --lever: var(--thrown);
}
.sb-panel .turnout rect {
  fill: currentColor;
  opacity: 0;
}
.sb-panel .turnout:hover rect,
.sb-panel .turnout:focus-visible rect {
  opacity: 0.07;
}
.sb-panel .turnout .set {
  stroke: var(--lever);
}
.sb-panel .turnout circle,
.sb-panel .turnout .position {
  fill: var(--lever);
  opacity: 1;
}
.sb-panel .turnout .number {
  fill: #111820;
  font-weight: 700;
  opacity: 1;
}
.sb-panel .bar {
  display: flex;
  flex-wrap: wrap;
  align-items: center;
  gap: 8px 14px;
  margin-top: 12px;
  font-size: 13px;
}
.sb-panel .key i {
  display: inline-block;
  width: 16px;
  height: 6px;
  margin: 0 6px 2px 0;
  border-radius: 3px;
  background: var(--clear);
}
.sb-panel .key i.occupied {
  background: var(--occupied);
}
.sb-panel .v-btn {
  margin-left: auto;
  text-transform: none;
  letter-spacing: 0;
}
</style>
