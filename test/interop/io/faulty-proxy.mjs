// An HTTP proxy on loopback that misbehaves for paths that ask for it. It follows redirects on a
// read itself, so that it also stands between a reader and a DataNode.
//   drop:  cuts every body off after 100 KB      stall: stops the first large body there for good
//   busy:  answers every other request with 503  dead:  cuts every body off before its first byte
import { createServer, request } from 'node:http';

const [port, target] = process.argv.slice(2).map(Number);
const LIMIT = 100_000;
const counts = { drop: 0, stall: 0, busy: 0, dead: 0 };

function relay(answer, response, fault) {
  response.writeHead(answer.statusCode, answer.headers);
  const large = Number(answer.headers['content-length']) > LIMIT;
  if (!large || !fault || fault === 'busy' || (fault === 'stall' && counts.stall > 0)) {
    return answer.pipe(response);
  }
  counts[fault]++;
  answer.toArray().then((chunks) => {
    const start = Buffer.concat(chunks).subarray(0, fault === 'dead' ? 0 : LIMIT);
    response.write(start, () => fault !== 'stall' && response.destroy());
  });
}

createServer((incoming, response) => {
  const { url, method, headers } = incoming;
  if (url === '/counts') return response.end(JSON.stringify(counts));
  const fault = Object.keys(counts).find((name) => url.includes(`/${name}`));
  if (fault === 'busy' && counts.busy++ % 2 === 0) {
    return incoming.resume().on('end', () => response.writeHead(503).end());
  }
  const forward = (answer) => relay(answer, response, method === 'GET' ? fault : undefined);
  const onward = request(
    { host: '127.0.0.1', port: target, path: url, method, headers },
    (answer) => {
      if (method !== 'GET' || answer.statusCode !== 307) return forward(answer);
      request(answer.resume().headers.location, forward).end();
    },
  );
  incoming.pipe(onward);
}).listen(port, '127.0.0.1');
