// The workloads of workloads.ts with no engine: two threads call the same closures on 8 partitions
// and shuffle through files. It has no retries, spills, checksums or checks of any kind.
const fs = require('node:fs');
const { Worker, isMainThread, parentPort } = require('node:worker_threads');

const PARTITIONS = 8;
const each = Array.from({ length: PARTITIONS }, (_, index) => index);
const add = (a, b) => a + b;

function forEachLine(path, partition, use) {
  const fd = fs.openSync(path);
  const { size } = fs.fstatSync(fd);
  const buffer = Buffer.allocUnsafe(1 << 16);
  const lineStart = (index) => {
    const guess = Math.floor((size * index) / PARTITIONS);
    if (guess === 0 || guess === size) return guess;
    fs.readSync(fd, buffer, 0, buffer.length, guess);
    return guess + buffer.indexOf(10) + 1;
  };
  const end = lineStart(partition + 1);
  for (let position = lineStart(partition); position < end;) {
    const read = fs.readSync(fd, buffer, 0, Math.min(buffer.length, end - position), position);
    const length = buffer.lastIndexOf(10, read - 1);
    for (const line of buffer.toString('utf8', 0, length).split('\n')) use(line);
    position += length + 1;
  }
  fs.closeSync(fd);
}

function hash(text) {
  let code = 0;
  for (let i = 0; i < text.length; i++) code = (31 * code + text.charCodeAt(i)) | 0;
  return code & (PARTITIONS - 1);
}

const readText = (path) => fs.readFileSync(path, 'utf8').split('\n').filter(Boolean);

function writeNumberPairs(path, fill) {
  const buckets = each.map(() => []);
  fill((key, value) => buckets[key % PARTITIONS].push(key, value));
  buckets.forEach((bucket, to) => fs.writeFileSync(`${path}-${to}`, new Float64Array(bucket)));
}

function readNumberPairs(path, partition, use) {
  for (const from of each) {
    const numbers = new Float64Array(
      new Uint8Array(fs.readFileSync(`${path}-${from}-${partition}`)).buffer,
    );
    for (let i = 0; i < numbers.length; i += 2) use(numbers[i] | 0, numbers[i + 1]);
  }
}

function grouped(path, partition) {
  const groups = new Map();
  readNumberPairs(path, partition, (key, value) => {
    const group = groups.get(key);
    if (group) group.push(value);
    else groups.set(key, [value]);
  });
  return groups;
}

function merge(map, key, value) {
  const old = map.get(key);
  map.set(key, old === undefined ? value : add(old, value));
}

function ranksOf(path, partition) {
  const ranks = new Map();
  readNumberPairs(path, partition, (key, share) => merge(ranks, key, share));
  for (const [key, sum] of ranks) ranks.set(key, 0.15 + 0.85 * sum);
  return ranks;
}

const cache = [];
const splitLine = (line) => [line.slice(0, 10), line.slice(10)];

const tasks = {
  statuses(partition, path) {
    const toPair = (line) => [line.split(' ')[8], 1];
    const counts = new Map();
    forEachLine(path, partition, (line) => merge(counts, ...toPair(line)));
    return counts;
  },
  countWords(partition, path, out) {
    const [toWords, toPair] = [(line) => line.split(' '), (word) => [word, 1]];
    const counts = new Map();
    forEachLine(path, partition, (line) => {
      for (const word of toWords(line)) {
        const pair = toPair(word);
        merge(counts, pair[0], pair[1]);
      }
    });
    const buckets = each.map(() => []);
    for (const [word, n] of counts) buckets[hash(word)].push(word, n);
    buckets.forEach((bucket, to) =>
      fs.writeFileSync(`${out}-${partition}-${to}`, bucket.join('\n')),
    );
  },
  mergeWords(partition, out) {
    const counts = new Map();
    for (const from of each) {
      const fields = readText(`${out}-${from}-${partition}`);
      for (let i = 0; i < fields.length; i += 2) merge(counts, fields[i], Number(fields[i + 1]));
    }
    let total = 0;
    for (const [word, n] of counts) total += word.length * n + 1;
    return total;
  },
  sampleKeys(partition, path) {
    const keys = [];
    let seen = 0;
    forEachLine(path, partition, (line) => {
      const pair = splitLine(line);
      if (seen++ % 5000 === 0) keys.push(pair[0]);
    });
    return keys;
  },
  dealLines(partition, path, out, bounds) {
    const buckets = each.map(() => []);
    forEachLine(path, partition, (line) => {
      const [key, rest] = splitLine(line);
      let to = 0;
      while (to < bounds.length && key > bounds[to]) to++;
      buckets[to].push(key, rest);
    });
    buckets.forEach((bucket, to) =>
      fs.writeFileSync(`${out}-${partition}-${to}`, bucket.join('\n')),
    );
  },
  sortLines(partition, out, folder) {
    const pairs = [];
    for (const from of each) {
      const fields = readText(`${out}-${from}-${partition}`);
      for (let i = 0; i < fields.length; i += 2) pairs.push([fields[i], fields[i + 1]]);
    }
    pairs.sort((a, b) => (a[0] < b[0] ? -1 : a[0] > b[0] ? 1 : 0));
    const text = pairs.map(([key, rest]) => key + rest).join('\n');
    fs.writeFileSync(`${folder}/part-0000${partition}`, text && `${text}\n`);
  },
  dealNumbers(partition, path, out) {
    writeNumberPairs(`${out}-${partition}`, (emit) =>
      forEachLine(path, partition, (line) => {
        const fields = line.split(',');
        emit(Number(fields[0]), Number(fields[1]));
      }),
    );
  },
  sumGroups(partition, out) {
    let total = 0;
    for (const amounts of grouped(out, partition).values())
      total += Math.max(...amounts) * amounts.length;
    return total;
  },
  joinOrders(partition, orders, customers) {
    const regions = grouped(customers, partition);
    const totals = new Map();
    readNumberPairs(orders, partition, (customer, amount) => {
      for (const region of regions.get(customer) ?? []) merge(totals, region, amount);
    });
    return [...totals].reduce((sum, [region, total]) => sum + region * total, 0);
  },
  spreadRanks(partition, out, round) {
    if (round === 0) cache[partition] = grouped(out, partition);
    const ranks = round > 0 && ranksOf(`${out}-round${round - 1}`, partition);
    const sums = new Map();
    for (const [page, targets] of cache[partition]) {
      const rank = ranks ? ranks.get(page) : 1;
      if (rank === undefined) continue;
      for (const pair of targets.map((target) => [target, rank / targets.length])) {
        merge(sums, pair[0] | 0, pair[1]);
      }
    }
    writeNumberPairs(`${out}-round${round}-${partition}`, (emit) =>
      sums.forEach((sum, page) => emit(page, sum)),
    );
  },
  sumSquares(partition, out) {
    return [...ranksOf(out, partition).values()].reduce((sum, rank) => sum + rank * rank, 0);
  },
  loadPoints(partition, path) {
    const points = (cache[partition] = []);
    forEachLine(path, partition, (line) => {
      const numbers = line.split(',').map(Number);
      points.push({ label: numbers[0], features: numbers.slice(1) });
    });
    return points.length;
  },
  gradient(partition, w) {
    const step = (sum, { label, features }) => {
      let dot = 0;
      for (let j = 0; j < 10; j++) dot += w[j] * features[j];
      const scale = (1 / (1 + Math.exp(-label * dot)) - 1) * label;
      for (let j = 0; j < 10; j++) sum[j] += scale * features[j];
      return sum;
    };
    return cache[partition].reduce(step, new Float64Array(10));
  },
};

async function main(name, data, outDir, rounds) {
  const resourceLimits = { maxOldGenerationSizeMb: 4096, maxYoungGenerationSizeMb: 192 };
  const workers = [0, 1].map(() => new Worker(__filename, { resourceLimits }));
  const run = async (task, ...args) => {
    const halves = workers.map((worker, half) => {
      worker.postMessage({ task, args, partitions: each.filter((index) => index % 2 === half) });
      return new Promise((resolve) => worker.once('message', resolve));
    });
    return (await Promise.all(halves)).flat();
  };
  const sum = async (task, ...args) => (await run(task, ...args)).reduce(add);
  fs.mkdirSync(outDir, { recursive: true });
  const out = `${outDir}/shuffle`;

  const workloads = {
    async logs() {
      const counts = new Map();
      for (const part of await run('statuses', `${data}/access.log`)) {
        for (const [status, n] of part) merge(counts, status, n);
      }
      return [...counts]
        .map(([status, n]) => `${status}:${n}`)
        .sort()
        .join();
    },
    async words() {
      await run('countWords', `${data}/words.txt`, out);
      return sum('mergeWords', out);
    },
    async sort(round) {
      const keys = (await run('sampleKeys', `${data}/records.txt`)).flat().sort();
      const bounds = each
        .slice(1)
        .map((index) => keys[Math.floor((index * keys.length) / PARTITIONS)]);
      await run('dealLines', `${data}/records.txt`, out, bounds);
      fs.mkdirSync(`${outDir}/${round}`);
      await run('sortLines', out, `${outDir}/${round}`);
      return 'saved';
    },
    async group() {
      await run('dealNumbers', `${data}/orders.csv`, out);
      return sum('sumGroups', out);
    },
    async join() {
      await run('dealNumbers', `${data}/orders.csv`, out);
      await run('dealNumbers', `${data}/customers.csv`, `${out}-right`);
      return sum('joinOrders', out, `${out}-right`);
    },
    async pagerank() {
      await run('dealNumbers', `${data}/edges.csv`, out);
      for (let round = 0; round < 10; round++) await run('spreadRanks', out, round);
      return sum('sumSquares', `${out}-round9`);
    },
    async logistic() {
      const count = await sum('loadPoints', `${data}/points.csv`);
      let weights = new Array(10).fill(0);
      for (let i = 0; i < 30; i++) {
        const gradient = (await run('gradient', weights)).reduce((a, b) =>
          a.map((x, j) => x + b[j]),
        );
        weights = weights.map((x, j) => x - gradient[j] / count);
      }
      return weights.reduce(add);
    },
  };
  for (let round = 0; round < Number(rounds); round++) {
    const started = performance.now();
    const answer = await workloads[name](round);
    console.log(`ROUND ${(performance.now() - started) / 1000} ${answer}`);
  }
  process.exit();
}

if (isMainThread) main(...process.argv.slice(2));
else {
  parentPort.on('message', ({ task, args, partitions }) =>
    parentPort.postMessage(partitions.map((partition) => tasks[task](partition, ...args))),
  );
}
