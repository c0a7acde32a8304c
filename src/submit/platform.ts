import { SparkError } from '../base/errors';
import { log } from '../base/log';
import { type GivenSetting, isJvmLibrary, type Settings, splitList, usesApache } from '../config';
import { flagName, type Platform, SETTING_FLAGS } from './flags';

function platformOf(settings: Settings): Platform {
  const master = settings.get('spark.master');
  if (!usesApache(settings)) return 'embedded';
  if (/^(spark:|local-cluster)/.test(master)) return 'standalone';
  return (
    (['yarn', 'k8s', 'mesos'] as const).find((kind) => master.startsWith(kind)) ?? 'apache-local'
  );
}

/** Refuses what the master cannot do, and warns of each flag that it ignores. */
export function checkAgainstMaster(settings: Settings, given: readonly GivenSetting[]): void {
  const master = settings.get('spark.master');
  if (settings.get('spark.submit.deployMode') === 'cluster' && master.startsWith('local')) {
    throw new SparkError(
      'UNSUPPORTED_DEPLOY_MODE',
      `The deploy mode 'cluster' needs a cluster, but the master is ${master}. Add --master yarn, or use --deploy-mode client.`,
    );
  }
  const platform = platformOf(settings);
  for (const flag of Object.values(SETTING_FLAGS).flat()) {
    const idle = flag.platforms && !flag.platforms.includes(platform);
    if (idle && given.some(({ origin }) => origin === flagName(flag))) {
      log('WARN', `${flagName(flag)} has no effect with the master ${master}.`);
    }
  }
  if (platform !== 'embedded') return;
  for (const name of ['spark.jars', 'spark.jars.packages'] as const) {
    for (const entry of splitList(settings.get(name)).filter(isJvmLibrary)) {
      log('WARN', `${entry} has no effect with the master ${master}, which runs no JVM.`);
    }
  }
}
