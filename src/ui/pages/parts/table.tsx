import type { ComponentChildren, JSX } from 'preact';
import { formatCount } from '../../format';
import type { Paged } from '../../views/rows';
import { linkWith, parameter } from '../server';

export interface Column<Row> {
  readonly title: string;
  readonly cell: (row: Row) => ComponentChildren;
  readonly kind?: 'number' | 'text';
  /** What the server sorts by when the heading is chosen. */
  readonly sort?: string;
}

interface Props<Row> {
  columns: readonly Column<Row>[];
  empty: string;
  keyOf?: (row: Row) => string | number;
  defaultSort?: string;
}

/** A column that has nothing to say in any row is left out, unless it is the one sorted by. */
export function Table<Row>(props: Props<Row> & { rows: readonly Row[] }): JSX.Element {
  const { rows, keyOf } = props;
  if (rows.length === 0) return <p class="empty">{props.empty}</p>;
  const sort = parameter('sort') ?? props.defaultSort;
  const ascending = parameter('ascending') === 'true';
  const isSorted = (column: Column<Row>): boolean => sort !== undefined && column.sort === sort;
  const columns = props.columns.filter(
    (column) => isSorted(column) || rows.some((row) => column.cell(row)),
  );
  const heading = (column: Column<Row>): JSX.Element => {
    const order = isSorted(column) ? (ascending ? 'ascending' : 'descending') : undefined;
    const link = { sort: column.sort, ascending: order === 'descending', offset: undefined };
    return (
      <th key={column.title} scope="col" class={column.kind} aria-sort={order}>
        {column.sort ? <a href={linkWith(link)}>{column.title}</a> : column.title}
      </th>
    );
  };
  return (
    <div class="scroll">
      <table>
        <thead>
          <tr>{columns.map(heading)}</tr>
        </thead>
        <tbody>
          {rows.map((row, at) => (
            <tr key={keyOf?.(row) ?? at}>
              {columns.map(({ title, kind, cell }) => (
                <td key={title} class={kind}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function PagedTable<Row>({
  page,
  ...props
}: Props<Row> & { page: Paged<Row> }): JSX.Element {
  const { rows, offset, size, total } = page;
  const last = Math.max(0, Math.ceil(total / size) - 1) * size;
  const link = (name: string, to: number): JSX.Element => (
    <a href={linkWith({ offset: to })} aria-disabled={to === offset}>
      {name}
    </a>
  );
  return (
    <>
      <Table rows={rows} {...props} />
      {(total > size || offset > 0) && (
        <nav class="pager" aria-label="Pages">
          <span class="muted">
            {formatCount(Math.min(offset + 1, total))} to{' '}
            {formatCount(Math.min(offset + size, total))} of {formatCount(total)}
          </span>
          {link('First', 0)}
          {link('Previous', Math.max(0, offset - size))}
          {link('Next', Math.min(last, offset + size))}
          {link('Last', last)}
        </nav>
      )}
    </>
  );
}
