import { type JSX, render } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { formatDuration } from '../format';
import type { AppView } from '../views/routes';
import { JobPage, JobsPage } from './jobs';
import { EnvironmentPage, ExecutorsPage, StoragePage } from './resources';
import { pathOf, useLiveData, useRoute } from './server';
import { StagePage, StagesPage } from './stages';
import './styles/base.css';
import './styles/parts.css';
import './styles/drawings.css';

type Page = (props: { app: AppView; view: never }) => JSX.Element;

const TABS: readonly { title: string; list: Page; one?: Page }[] = [
  { title: 'Jobs', list: JobsPage, one: JobPage },
  { title: 'Stages', list: StagesPage, one: StagePage },
  { title: 'Storage', list: StoragePage },
  { title: 'Executors', list: ExecutorsPage },
  { title: 'Environment', list: EnvironmentPage },
];

const STATES = { live: 'Live', finished: 'Finished', cutOff: 'Log cut off', offline: 'Ended' };

function App(): JSX.Element {
  const route = useRoute();
  const path = pathOf(route);
  const { app, view, refusal, offline, path: loadedPath } = useLiveData(route);
  const [, section, id] = path.split('/');
  const tab = TABS.find(({ title }) => title.toLowerCase() === section);
  const Shown = id ? tab?.one : tab?.list;
  const main = useRef<HTMLElement>(null);
  const firstPath = useRef(path);

  useEffect(() => {
    document.title = [tab?.title, app?.name, 'spark-ts'].filter(Boolean).join(' · ');
  }, [tab, app?.name]);
  useEffect(() => {
    // As after loading a page: the link that was followed is gone, and the focus with it.
    if (path === firstPath.current) return;
    firstPath.current = '';
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);

  const isLoaded = loadedPath === path;
  const state = offline ? 'offline' : app?.state;
  return (
    <>
      <header>
        <span class="brand">spark-ts</span>
        <nav aria-label="Sections">
          {TABS.map((item) => (
            <a href={`#/${item.title.toLowerCase()}`} aria-current={item === tab && 'page'}>
              {item.title}
            </a>
          ))}
        </nav>
        {app && state && (
          <span class="application">
            <strong title={app.id}>{app.name}</strong>
            <span class="muted">
              {app.master} · {formatDuration(app.duration)}
            </span>
            <span class={`badge ${state}`}>{STATES[state]}</span>
          </span>
        )}
      </header>
      <main ref={main} tabIndex={-1}>
        {offline && (
          <p class="notice" role="status">
            The application no longer answers. To look at an app after its end, set
            spark.eventLog.enabled=true and open its log with spark-submit --history.
          </p>
        )}
        {isLoaded && refusal && <p class="notice">{refusal}</p>}
        {isLoaded && !refusal && app && Shown && (
          <Shown key={path} app={app} view={view as never} />
        )}
      </main>
    </>
  );
}

render(<App />, document.body);
