import { SparkError } from '../../base/errors';
import type { Settings } from '../../config';
import type { FileSystem, OutputFile } from '../fs/file-system';
import { normalizeUrl, shown, splitUrl } from '../fs/urls';
import { callsTo, patienceOf } from './calls';
import { PieceSender, rangedInput } from './remote-files';
import type { S3Config, Upload } from './s3-service';

/** S3 wants parts of at least 5 MB, and at most 10,000 of them. */
const partSize = (index: number): number => (8 << 20) * 2 ** Math.floor(index / 2000);

/** Hadoop's names for the settings, so that they hold on Apache Spark too. */
function configOf(settings: Settings, bucket: string): S3Config {
  const option = (name: string): string | undefined =>
    settings.raw(`spark.hadoop.fs.s3a.bucket.${bucket}.${name}`) ??
    settings.raw(`spark.hadoop.fs.s3a.${name}`);
  const host = option('endpoint');
  const scheme = option('connection.ssl.enabled') === 'false' ? 'http' : 'https';
  const endpoint = !host || host.includes('://') ? host : `${scheme}://${host}`;
  const custom = endpoint ?? process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL;
  const [accessKeyId, secretAccessKey = ''] = [option('access.key'), option('secret.key')];
  const sessionToken = option('session.token');
  return {
    ...patienceOf(settings),
    endpoint,
    region: option('endpoint.region'),
    pathStyle: (option('path.style.access') ?? String(Boolean(custom))) === 'true',
    credentials: accessKeyId ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
  };
}

export function s3FileSystem(path: string, settings: Settings): FileSystem {
  const bucket = splitUrl(path)[0].replace(/^[^/]*\/*/, '');
  if (bucket === '' || /[:@]/.test(bucket)) {
    const fix = 'Write s3://bucket/key, and give credentials and an endpoint as settings.';
    throw new SparkError(
      'INVALID_PATH',
      `${bucket ? 'An S3 path' : shown(path)} does not start with a bucket's name. ${fix}`,
    );
  }
  const s3 = callsTo('s3', configOf(settings, bucket));

  function startUpload(url: string): OutputFile {
    const id = s3.startUpload(url).wait();
    const parts = new PieceSender(partSize, (part, index) => s3.uploadPart(url, id, index, part));
    return {
      write: (bytes) => parts.write(bytes),
      close: (): Upload => ({ url, id, tags: parts.finish() }),
      abort() {
        parts.abandon();
        s3.abortUpload(url, id).forget();
      },
    };
  }
  const complete = (uploads: unknown[]): void => s3.completeUploads(uploads as Upload[]).wait();

  return {
    resolve: normalizeUrl,
    status: (url) => s3.status(url).wait(),
    list: (url) => s3.list(url).wait(),
    open(url, size) {
      let tag: string | undefined;
      return rangedInput(size, (position, length) => {
        const call = s3.read(url, position, length, tag);
        const wait = () => {
          const range = call.wait();
          tag = range.tag;
          return range;
        };
        return { ...call, wait };
      });
    },
    create(url) {
      const file = startUpload(url);
      return { ...file, close: () => complete([file.close()]) };
    },
    makeFolder: (url) => s3.markFolder(url).wait(),
    delete: (url) => s3.delete(url).wait(),
    uploads: { start: startUpload, complete, discard: (url) => s3.discardUploads(url).wait() },
  };
}
