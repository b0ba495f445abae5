import { shallowRef, type VNode } from "vue";
import { Button } from "../../common/widget/page/controls";
import { definePage, type Page } from "../../common/widget/page/define-page";
import type { MonitorState, RunView, ServerView } from "../state";
import { chart } from "./chart";
import { colourOf } from "./colours";
import { CreateForm, MountForm } from "./disk-forms";
import { DriveCard } from "./drive-card";
import { counted, linkWords, moment, runWords, unbroken } from "./words";
import "./monitor.css";

export default definePage<MonitorState>((page) => {
  const openForm = shallowRef<{ server: string; Form: typeof MountForm }>();
  const close = (): void => {
    openForm.value = undefined;
  };

  function serverCard(server: ServerView): VNode {
    const { id, name, link, warning, drives, errorCount } = server;
    const Form = openForm.value?.server === id ? openForm.value.Form : undefined;
    const opener = (Form: typeof MountForm) => (): void => {
      openForm.value = { server: id, Form };
    };
    return (
      <section key={id} data-server={name} style={colourOf(server)}>
        <header>
          <h3 class="keyed">{name}</h3>
          {!page.readOnly && server.driveCount > 0 && (
            <div class="buttons">
              <Button icon="tray-arrow-down" text="Mount" onClick={opener(MountForm)} />
              <Button icon="plus" text="New" label="New disk" onClick={opener(CreateForm)} />
            </div>
          )}
        </header>
        <p class={["link", link.kind]}>
          {linkWords(link)}
          {errorCount > 0 && <span class="bad"> · {unbroken(counted(errorCount, "error"))}</span>}
        </p>
        {warning && <p class="small bad">{warning}</p>}
        {Form && <Form page={page} server={server} close={close} />}
        {drives.map((drive) => (
          <DriveCard key={`${drive.drive} ${drive.file}`} page={page} server={id} drive={drive} />
        ))}
        {drives.length === 0 && server.driveCount > 0 && <p class="card small">No disk is mounted.</p>}
      </section>
    );
  }

  return () => {
    const { servers, fileChanges, activities, errors } = page.state;
    if (servers.length === 0) {
      return <p class="sb-disk-monitor">No disk server is running. Add a DriveWire or Corsham node to a flow.</p>;
    }
    return (
      <div class="sb-disk-monitor">
        <div class="column">{servers.map(serverCard)}</div>
        <div class="column logs">
          {chart(servers)}
          {runList(page, "Files", fileChanges)}
          {runList(page, "Activity", activities)}
          {runList(page, "Errors", errors)}
        </div>
      </div>
    );
  };
});

function runList(page: Page<MonitorState>, title: string, runs: readonly RunView[]): VNode {
  const line = (run: RunView): VNode => {
    const server = page.state.servers.find(({ id }) => id === run.server);
    const [what, where] = runWords(run);
    return (
      <li class="run" style={server && colourOf(server)} title={server?.name}>
        <time class="small keyed">{moment(run.at)}</time>
        <p>
          <span class={{ bad: run.status !== "ok" }}>{what}</span> <span class="small">{where}</span>
        </p>
      </li>
    );
  };
  return (
    <section data-list={title}>
      <h4>{title}</h4>
      {runs.length > 0 ? <ul>{runs.map(line)}</ul> : <p class="small">None so far.</p>}
    </section>
  );
}
