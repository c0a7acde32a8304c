// Joins a large RDD with a small table, without shuffling the large one: the table is sent once to
// each executor, and the tasks look rows up in it.
//
//   bin/spark-submit examples/broadcast-join.ts
import { SparkConf, SparkContext } from 'spark-ts';

const sc = new SparkContext(new SparkConf().setAppName('Broadcast join'));

const products = sc.parallelize([
  { id: 1, name: 'kettle', price: 30 },
  { id: 2, name: 'mug', price: 4 },
  { id: 3, name: 'teapot', price: 18 },
]);

// 100,000 orders. Every fourth is for a product that is not in the table.
const orders = sc.range(100_000).map((n) => ({ productId: n % 4, quantity: 1 + (n % 5) }));

const productsById = sc.broadcast(products.keyBy(({ id }) => id).collectAsMap());

const revenue = orders
  .flatMap(({ productId, quantity }) => {
    const product = productsById.value.get(productId);
    return product ? [[product.name, quantity * product.price]] : [];
  })
  .reduceByKey((a, b) => a + b)
  .sortByKey();

for (const [name, total] of revenue.collect()) console.log(`${name}: ${total}`);

sc.stop();
