import { expect, it } from 'vitest';
import type { PieceReport } from '../../src/engine/apache/protocol';
import { TaskReports } from '../../src/engine/apache/task-reports';

it("keeps the loops of each of a task's pieces", () => {
  const [first, last] = ['a', 'b'].map((name) => ({ columns: [name], parts: [] }));
  const pieces = [{ loops: [first] }, {}, { loops: [last] }, {}].map(
    (measurements, piece) => ({ piece, updates: [], measurements }) as unknown as PieceReport,
  );
  const reports = new TaskReports();
  reports.receive(0, pieces);
  expect(reports.takeTask(0)?.measurements.loops).toEqual([first, last]);
});
