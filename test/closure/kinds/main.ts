// An application that prints, as JSON, how each kind of closure fared.
import { SparkContext, TaskNotSerializableError } from 'spark-ts';
import { bothOutcomes, kinds, needingPreparation } from './index.js';

async function main(): Promise<void> {
  const sc = new SparkContext('local[1]', 'closures');
  const verdicts: Record<string, string> = {};
  for (const [name, kind] of Object.entries({ ...kinds, ...needingPreparation })) {
    try {
      const [remote, local] = await bothOutcomes(sc, kind);
      verdicts[name] = remote === local ? 'same' : `${remote} instead of ${local}`;
    } catch (error) {
      verdicts[name] =
        `${error instanceof TaskNotSerializableError ? 'refused' : 'failed'}: ${error}`;
    }
  }
  sc.stop();
  console.log(JSON.stringify(verdicts));
}

void main();
