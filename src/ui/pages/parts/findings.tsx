import type { JSX } from 'preact';
import type { Hint } from '../../analysis/hints';
import { counted } from '../../format';
import type { Failure } from '../../views/rows';
import { Card } from './basics';

export function Hints({ hints }: { hints: readonly Hint[] }): JSX.Element | null {
  if (hints.length === 0) return null;
  return (
    <section aria-label="Hints" class="hints">
      {hints.map(({ kind, stageId, finding, advice }) => (
        <p key={`${stageId} ${kind}`}>
          <strong>{kind}</strong> in <a href={`#/stages/${stageId}`}>stage {stageId}</a>. {finding}{' '}
          {advice}
        </p>
      ))}
    </section>
  );
}

export function hintTags(kinds: readonly string[]): JSX.Element[] {
  return kinds.map((kind) => <span class="badge hint">{kind}</span>);
}

/** `reason` is why the job or stage ended, which is shown unless a task's failure says the same. */
export function Failures(props: {
  failures: readonly Failure[];
  reason?: string;
}): JSX.Element | null {
  const { failures, reason } = props;
  if (failures.length === 0 && !reason) return null;
  const isSaid = failures.some(({ text }) => reason?.includes(`failed: ${text.split('\n')[0]}`));
  return (
    <Card title="Failures">
      {reason && !isSaid && <pre class="failure">{reason}</pre>}
      {failures.map(({ text, stageId, partition, inputFile, tasks }) => (
        <div key={text}>
          <p class="caption">
            {counted(tasks, 'task')} failed in <a href={`#/stages/${stageId}`}>stage {stageId}</a>,{' '}
            {tasks > 1 ? 'first ' : ''}in partition {partition}
            {inputFile && (
              <>
                , reading <code>{inputFile}</code>
              </>
            )}
          </p>
          <pre class="failure">{text}</pre>
        </div>
      ))}
    </Card>
  );
}
