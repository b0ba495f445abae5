<template>
  <div class="sb-clock">
    <svg viewBox="-100 -100 200 200" aria-hidden="true">
      <circle class="dial" r="96"></circle>
      <line
        v-for="mark in 60"
        :key="mark"
        y1="-87"
        :y2="mark % 5 ? -82 : -70"
        :stroke-width="mark % 5 ? 1.4 : 4.5"
        :transform="'rotate(' + mark * 6 + ')'"
      ></line>
      <g v-if="clock">
        <line
          y1="14"
          y2="-52"
          stroke-width="8"
          :transform="'rotate(' + (clock.hour * 30 + clock.minute / 2) + ')'"
        ></line>
        <line y1="18" y2="-80" stroke-width="5" :transform="'rotate(' + clock.minute * 6 + ')'"></line>
      </g>
      <circle class="pin" r="5.5"></circle>
    </svg>
    <div class="reading">
      <div class="time" role="timer">{{ time }}</div>
      <div class="state" :class="{ stopped: !running }">{{ state }}</div>
    </div>
    <div class="controls">
      <v-btn
        variant="flat"
        color="primary"
        :prepend-icon="running ? 'mdi-pause' : 'mdi-play'"
        @click="send({ topic: running ? 'stop' : 'start' })"
      >
        {{ running ? "Stop" : "Start" }}
      </v-btn>
      <div class="rate">
        <v-btn variant="tonal" aria-label="Slower" :disabled="!slower" @click="send({ topic: 'rate', payload: slower })"
          >−</v-btn
        >
        <span>{{ clock ? clock.rate : "–" }}:1</span>
        <v-btn variant="tonal" aria-label="Faster" :disabled="!faster" @click="send({ topic: 'rate', payload: faster })"
          >+</v-btn
        >
      </div>
      <input v-model="wanted" type="time" aria-label="New time" @keydown.enter="set" />
      <v-btn variant="tonal" :disabled="!wanted" @click="set">Set time</v-btn>
    </div>
  </div>
</template>

<script>
export default {
  data() {
    return { wanted: "18:00", rates: [1, 2, 3, 4, 6, 8, 12, 20, 30, 60, 120] };
  },
  computed: {
    clock() {
      return this.msg.clock;
    },
    running() {
      return Boolean(this.clock && this.clock.running);
    },
    time() {
      if (!this.clock) return "--:--";
      return [this.clock.hour, this.clock.minute].map((part) => String(part).padStart(2, "0")).join(":");
    },
    state() {
      if (!this.clock) return "Waiting for the time";
      if (!this.running) return "Stopped";
      return new Date(this.clock.date).toLocaleDateString(undefined, { dateStyle: "full", timeZone: "UTC" });
    },
    slower() {
      return this.clock && this.rates.filter((rate) => rate < this.clock.rate).pop();
    },
    faster() {
      return this.clock && this.rates.find((rate) => rate > this.clock.rate);
    },
  },
  methods: {
    set() {
      this.send({ topic: "set", payload: this.wanted });
    },
  },
};
</script>

<style>
.sb-clock {
  display: grid;
  gap: 10px;
  justify-items: center;
}
.sb-clock svg {
  width: min(58%, 44vh);
}
.sb-clock .dial {
  fill: #f6f2e8;
  stroke: #46556a;
  stroke-width: 7;
}
.sb-clock line {
  stroke: #18202b;
}
.sb-clock .pin {
  fill: #e0483e;
}
.sb-clock .reading {
  text-align: center;
}
.sb-clock .time {
  font-size: 40px;
  font-weight: 700;
  font-variant-numeric: tabular-nums;
  line-height: 1.1;
}
.sb-clock .state {
  font-size: 13px;
  opacity: 0.75;
}
.sb-clock .state.stopped {
  color: #ffbe4d;
  opacity: 1;
}
.sb-clock .controls {
  display: grid;
  grid-template-columns: repeat(2, minmax(0, 1fr));
  gap: 8px;
  width: min(100%, 380px);
}
.sb-clock .v-btn {
  min-width: 0;
  height: 40px;
  text-transform: none;
  letter-spacing: 0;
}
.sb-clock .rate {
  display: flex;
  align-items: center;
  justify-content: space-between;
}
.sb-clock .rate .v-btn {
  width: 38px;
  padding: 0;
  font-size: 20px;
}
.sb-clock input {
  padding: 0 8px;
  border: 1px solid #46556a;
  border-radius: 4px;
  color: inherit;
  color-scheme: dark;
}
</style>
