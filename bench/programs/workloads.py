"""The same programs as workloads.ts."""

import math
import sys
import time
from operator import add

from pyspark import SparkContext

name, data, out, rounds = sys.argv[1:]
sc = SparkContext(appName=name)


def lines(file):
    return sc.textFile(f"{data}/{file}", 8)


def number_pairs(file):
    def parse(line):
        first, second = line.split(",")
        return int(first), int(second)

    return lines(file).map(parse)


def logs(_):
    counts = lines("access.log").map(lambda line: (line.split(" ")[8], 1)).reduceByKey(add)
    return ",".join(sorted(f"{status}:{n}" for status, n in counts.collect()))


def words(_):
    counts = lines("words.txt").flatMap(lambda line: line.split(" ")).map(lambda word: (word, 1))
    return counts.reduceByKey(add).map(lambda pair: len(pair[0]) * pair[1] + 1).sum()


def sort(round):
    pairs = lines("records.txt").map(lambda line: (line[:10], line[10:]))
    pairs.sortByKey().map(lambda pair: pair[0] + pair[1]).saveAsTextFile(f"{out}/{round}")
    return "saved"


def group(_):
    groups = number_pairs("orders.csv").groupByKey()
    return groups.map(lambda pair: max(pair[1]) * len(pair[1])).sum()


def join(_):
    orders, customers = number_pairs("orders.csv"), number_pairs("customers.csv")
    # PySpark would otherwise add up the two sides' partition counts.
    joined = orders.join(customers, orders.getNumPartitions())
    totals = joined.map(lambda pair: (pair[1][1], pair[1][0])).reduceByKey(add)
    return totals.map(lambda pair: pair[0] * pair[1]).sum()


def pagerank(_):
    def shares(pair):
        targets, rank = pair
        share = rank / len(targets)
        return [(target, share) for target in targets]

    links = number_pairs("edges.csv").groupByKey().mapValues(list).cache()
    partitions = links.getNumPartitions()
    ranks = links.mapValues(lambda _: 1.0)
    for _ in range(10):
        sums = links.join(ranks, partitions).values().flatMap(shares).reduceByKey(add, partitions)
        ranks = sums.mapValues(lambda total: 0.15 + 0.85 * total)
    squares = ranks.map(lambda pair: pair[1] * pair[1]).sum()
    links.unpersist()
    return squares


def logistic(_):
    def parse(line):
        numbers = [float(field) for field in line.split(",")]
        return numbers[0], numbers[1:]

    points = lines("points.csv").map(parse).cache()
    count = points.count()
    weights = [0.0] * 10
    for _ in range(30):

        def step(total, point, w=weights):
            label, features = point
            dot = sum([a * b for a, b in zip(w, features)])
            scale = (1 / (1 + math.exp(-label * dot)) - 1) * label
            return [t + scale * x for t, x in zip(total, features)]

        gradient = points.aggregate([0.0] * 10, step, lambda a, b: list(map(add, a, b)))
        weights = [w - g / count for w, g in zip(weights, gradient)]
    points.unpersist()
    return sum(weights)


def one_job(_):
    return sc.parallelize(range(100), 2).map(lambda n: n * 2).sum()


def tiny_jobs(_):
    return sum(sc.parallelize(range(100), 2).map(lambda n: n * i).sum() for i in range(500))


workload = globals()[name.replace("-", "_")]
for round in range(int(rounds)):
    started = time.perf_counter()
    answer = workload(round)
    print("ROUND", time.perf_counter() - started, answer)
sc.stop()
