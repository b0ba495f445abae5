<template>
  <div class="sb-disks">
    <div class="servers">
      <section v-for="server in servers" :key="server.name" :data-server="server.name">
        <header>
          <h4>{{ server.name }}</h4>
          <span class="errors" :class="{ some: server.errors }">{{ count(server.errors, "error") }}</span>
          <v-btn variant="text" color="primary" prepend-icon="mdi-plus" @click="choose(server)">Mount</v-btn>
        </header>
        <p class="link" :class="server.link.fill"><i></i>{{ server.link.text }}</p>
        <form v-if="choice.server === server.name" @submit.prevent="mount">
          <label>Drive <input v-model.number="choice.drive" type="number" min="0" max="255" required /></label>
          <label>
            Image
            <select v-model="choice.file" required>
              <option v-for="file in server.files" :key="file.name" :value="file.name">{{ file.name }}</option>
            </select>
          </label>
          <label class="tick"><input v-model="choice.readOnly" type="checkbox" /> Read only</label>
          <div class="buttons">
            <v-btn variant="text" @click="choice = {}">Cancel</v-btn>
            <v-btn variant="flat" color="primary" type="submit">Insert disk</v-btn>
          </div>
        </form>
        <div v-for="drive in server.drives" :key="drive.drive" class="drive" :data-drive="drive.drive">
          <b :class="{ busy: isBusy(server, drive), failed: drive.error }">{{ drive.drive }}</b>
          <div>
            <p>{{ drive.file }} <em v-if="drive.readOnly">read only</em></p>
            <small v-if="drive.error" class="failed">{{ drive.error }}</small>
            <small v-else
              >{{ drive.reads }} read · {{ drive.writes }} written · {{ count(drive.errors, "error") }}</small
            >
          </div>
          <v-btn
            variant="text"
            icon="mdi-eject"
            size="small"
            :aria-label="'Eject drive ' + drive.drive"
            @click="send({ server: server.name, topic: 'eject', payload: { drive: drive.drive } })"
          ></v-btn>
        </div>
        <small v-if="!server.drives.length">No disk is mounted.</small>
      </section>
    </div>
    <div class="logs">
      <section v-for="list in lists" :key="list.title" :data-list="list.title">
        <header>
          <h4>{{ list.title }}</h4>
        </header>
        <p v-for="(entry, index) in list.entries" :key="index" class="line" :class="{ failed: entry.failed }">
          <time>{{ entry.time }}</time>
          <span>{{ entry.text }}</span>
        </p>
        <small v-if="!list.entries.length">None so far.</small>
      </section>
    </div>
  </div>
</template>

<script>
export default {
  data() {
    return { choice: {} };
  },
  computed: {
    monitor() {
      return this.msg.monitor || {};
    },
    servers() {
      // Node-RED remembers a server that has been deleted, so only those that still answer are shown.
      const answering = ([, answers]) => this.monitor.now - answers.at < 4000;
      return Object.entries(this.monitor.servers || {})
        .filter(answering)
        .map(([name, answers]) => ({
          name,
          link: this.describeLink(answers.link || {}),
          drives: answers.status ? answers.status.drives : [],
          errors: answers.status ? answers.status.errors : 0,
          used: answers.summary ? answers.summary.drives : [],
          files: (answers.files || []).filter((file) => !file.isFolder),
        }));
    },
    lists() {
      return [
        { title: "Activity", entries: (this.monitor.activity || []).map(this.describe) },
        { title: "Latest errors", entries: (this.monitor.errors || []).map(this.describe) },
      ];
    },
  },
  methods: {
    count(number, noun) {
      return number + " " + noun + (number === 1 ? "" : "s");
    },
    // A green status holds the latest sector, which would only flicker here.
    describeLink({ fill, text }) {
      return { fill, text: fill === "green" ? "connected" : text || "starting" };
    },
    isBusy(server, drive) {
      return server.used.some((used) => used.drive === drive.drive);
    },
    describe(entry) {
      const failed = entry.op !== "summary" && entry.status !== "ok";
      const time = new Date(entry.at).toLocaleTimeString(undefined, { hourCycle: "h23" });
      let what = [entry.op, entry.file].filter(Boolean).join(" ");
      if (entry.drive !== undefined) what += ", drive " + entry.drive;
      if (entry.sector !== undefined) what += ", sector " + entry.sector;
      if (entry.channel !== undefined) what += " channel " + entry.channel;
      if (entry.op === "summary") what = this.count(entry.reads, "sector") + " read, " + entry.writes + " written";
      if (failed) what += ": " + (entry.error || entry.status);
      return { time, failed, text: entry.server + ": " + what };
    },
    choose(server) {
      let drive = 0;
      while (server.drives.some((used) => used.drive === drive)) drive++;
      this.choice = { server: server.name, drive, file: "", readOnly: false };
      this.send({ server: server.name, topic: "files" });
    },
    mount() {
      const { server, drive, file, readOnly } = this.choice;
      this.send({ server, topic: "mount", payload: { drive, file, readOnly } });
      this.choice = {};
    },
  },
};
</script>

<style>
.sb-disks {
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(min(300px, 100%), 1fr));
  gap: 8px 28px;
  overflow-wrap: anywhere;
}
.sb-disks section + section {
  margin-top: 8px;
}
.sb-disks header {
  display: flex;
  align-items: center;
  gap: 10px;
  min-height: 36px;
}
.sb-disks h4 {
  font-size: 15px;
}
.sb-disks p {
  margin: 0;
}
.sb-disks small,
.sb-disks time,
.sb-disks .errors {
  color: #9dadc2;
  font-size: 13px;
  font-variant-numeric: tabular-nums;
}
.sb-disks .failed,
.sb-disks .errors.some {
  color: #ff8a82;
}
.sb-disks .link {
  color: #9dadc2;
  font-size: 13px;
}
.sb-disks .link i {
  display: inline-block;
  width: 9px;
  height: 9px;
  margin-right: 6px;
  border-radius: 50%;
  background: #ffbe4d;
}
.sb-disks .link.green i {
  background: #4cd08a;
}
.sb-disks .link.red {
  color: #ff8a82;
}
.sb-disks .link.red i {
  background: #ff5f56;
}
.sb-disks .v-btn {
  margin-left: auto;
  text-transform: none;
  letter-spacing: 0;
}
.sb-disks .drive,
.sb-disks form {
  display: flex;
  align-items: center;
  gap: 12px;
  margin-top: 6px;
  padding: 8px 6px 8px 12px;
  border-radius: 8px;
  background: #ffffff0d;
}
.sb-disks .drive b {
  flex: 0 0 34px;
  border-radius: 50%;
  background: #2f3b4c;
  line-height: 34px;
  text-align: center;
  transition: 0.2s;
}
.sb-disks .drive b.busy {
  background: #4cd08a;
  box-shadow: 0 0 10px #4cd08a99;
  color: #111820;
}
.sb-disks em {
  padding: 1px 6px;
  border-radius: 4px;
  background: #ffbe4d26;
  color: #ffbe4d;
  font-size: 12px;
  font-style: normal;
  white-space: nowrap;
}
.sb-disks form {
  display: grid;
  grid-template-columns: 96px minmax(0, 1fr);
  padding: 12px;
  font-size: 13px;
  color-scheme: dark;
}
.sb-disks input[type="number"],
.sb-disks select {
  width: 100%;
  height: 40px;
  padding: 0 8px;
  border: 1px solid #46556a;
  border-radius: 4px;
  background: #18202b;
  color: inherit;
  font-size: 16px;
  appearance: auto;
}
.sb-disks .tick input {
  vertical-align: middle;
}
.sb-disks .buttons {
  display: flex;
  gap: 4px;
  justify-self: end;
}
.sb-disks .line {
  display: flex;
  gap: 10px;
  font-size: 13px;
  line-height: 22px;
}
.sb-disks time {
  flex: none;
}
</style>
