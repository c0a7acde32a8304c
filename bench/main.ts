import { cpus, totalmem } from 'node:os';
import { Argument, Command } from 'commander';
import type { Options } from './harness/race';
import { cluster } from './suites/cluster';
import { connectors } from './suites/connectors';
import { duckdb } from './suites/duckdb';
import { growth } from './suites/growth';
import { cores, ui } from './suites/side-by-side';
import { defaults, peers } from './suites/peers';
import { engine, spill, streaming } from './suites/scaling';
import { formats, shapes } from './suites/shapes';
import { smallFiles } from './suites/small-files';
import { startup } from './suites/startup';

const suites = {
  peers,
  duckdb,
  defaults,
  shapes,
  formats,
  'small-files': smallFiles,
  cores,
  ui,
  startup,
  engine,
  streaming,
  spill,
  growth,
  cluster,
  connectors,
};

interface Flags {
  quick?: boolean;
  scale?: number;
  runs?: number;
  only?: string[];
  chart?: string;
}

new Command('npm run bench --')
  .description('Prints Markdown tables on stdout, and each run on stderr. Use an idle machine.')
  .addArgument(new Argument('[suites...]').choices(Object.keys(suites)).default(['peers']))
  .option('--quick', 'a tenth of the data, and one run of each')
  .option('--scale <share>', 'the share of the full data size', Number)
  .option('--runs <count>', 'how many runs each median is taken over (3)', Number)
  .option('--only <names>', 'only these workloads or cases, separated by commas', (list) =>
    list.split(','),
  )
  .option('--chart <file>', 'write the chart of the peers suite, as SVG')
  .action(async (names: (keyof typeof suites)[], flags: Flags) => {
    const options: Options = { scale: flags.quick ? 0.1 : 1, runs: flags.quick ? 1 : 3, ...flags };
    const machine = `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
    console.log(
      `${machine}, Node ${process.version}; scale ${options.scale}, ${options.runs} runs`,
    );
    for (const name of names) await suites[name](options);
  })
  .parseAsync();
