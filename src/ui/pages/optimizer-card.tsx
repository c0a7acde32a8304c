import type { JSX } from 'preact';
import { verdictOf } from '../../optimizer/report';
import type { ShownLoop } from '../status/events';
import { Card } from './parts/basics';
import { type Column, Table } from './parts/table';

const COLUMNS: Column<ShownLoop['parts'][number]>[] = [
  { title: 'Step', cell: ({ site }) => site },
  { title: 'Ran', cell: verdictOf },
  {
    title: 'Why',
    kind: 'text',
    cell: ({ obstacles }) =>
      obstacles.length > 0 &&
      obstacles.map(({ place, reason, code }) => (
        <div>
          {place && `${place}: `}it {reason}
          {code && ': '}
          {code && <code>{code}</code>}
        </div>
      )),
  },
];

export function OptimizerCard({ loops }: { loops: readonly ShownLoop[] }): JSX.Element | null {
  if (loops.length === 0) return null;
  return (
    <Card title="Optimizer">
      {loops.map(({ columns, skipped, parts }) => (
        <>
          {columns && (
            <p class="caption">
              Columns {parts.length > 0 ? 'read' : 'used'}: {columns.join(', ') || 'none'}
            </p>
          )}
          <Table
            rows={parts}
            columns={COLUMNS}
            empty={skipped ? `Nothing was compiled: ${skipped}.` : 'No function was compiled.'}
          />
        </>
      ))}
    </Card>
  );
}
