import org.apache.spark.{SparkConf, SparkContext}
import org.apache.spark.rdd.RDD
import org.apache.spark.sql.SparkSession

final case class Order(customer: Int, amount: Int, status: String)
final case class Point(label: Double, features: Array[Double])
final case class Span(low: Int, high: Int) {
  def merge(other: Span): Span = Span(math.min(low, other.low), math.max(high, other.high))
}

/** The same programs as workloads.ts. */
object Workloads {
  def main(args: Array[String]): Unit = {
    val (name, data, out, rounds) = (args(0), args(1), args(2), args(3).toInt)
    val conf = new SparkConf().setAppName(name)
    if (conf.contains("spark.serializer")) {
      conf.registerKryoClasses(Array(classOf[Order], classOf[Point], classOf[Span]))
    }
    val sc = new SparkContext(conf)
    for (round <- 0 until rounds) {
      val started = System.nanoTime()
      val answer = run(sc, name, data, s"$out/$round")
      println(s"ROUND ${(System.nanoTime() - started) / 1e9} $answer")
    }
    sc.stop()
  }

  private def run(sc: SparkContext, name: String, data: String, out: String): String = {
    def lines(file: String): RDD[String] = sc.textFile(s"$data/$file", 8)
    def numberPairs(file: String): RDD[(Int, Int)] = lines(file).map { line =>
      val fields = line.split(",")
      (fields(0).toInt, fields(1).toInt)
    }
    def wordCount(file: String): Double = {
      val counts = lines(file).flatMap(_.split(" ")).map(word => (word, 1)).reduceByKey(_ + _)
      counts.map { case (word, n) => word.length * n + 1 }.sum()
    }
    def read = SparkSession.builder().getOrCreate().read
    val columns = "id LONG, name STRING, city STRING, amount DOUBLE, note STRING"

    val answer: Any = name match {
      case "logs" =>
        val counts = lines("access.log").map(line => (line.split(" ")(8), 1)).reduceByKey(_ + _)
        counts.collect().map { case (status, n) => s"$status:$n" }.sorted.mkString(",")

      case "words" => wordCount("words.txt")

      case "sort" =>
        lines("records.txt")
          .map(line => (line.substring(0, 10), line.substring(10)))
          .sortByKey()
          .map { case (key, rest) => key + rest }
          .saveAsTextFile(out)
        "saved"

      case "group" =>
        numberPairs("orders.csv").groupByKey().map { case (_, all) => all.max * all.size }.sum()

      case "join" =>
        numberPairs("orders.csv")
          .join(numberPairs("customers.csv"))
          .map { case (_, (amount, region)) => (region, amount.toLong) }
          .reduceByKey(_ + _)
          .map { case (region, total) => region * total }
          .sum()

      case "pagerank" =>
        val links = numberPairs("edges.csv").groupByKey().cache()
        var ranks = links.mapValues(_ => 1.0)
        for (_ <- 0 until 10) {
          ranks = links
            .join(ranks)
            .values
            .flatMap { case (targets, rank) =>
              val share = rank / targets.size
              targets.map(target => (target, share))
            }
            .reduceByKey(_ + _)
            .mapValues(sum => 0.15 + 0.85 * sum)
        }
        val squares = ranks.map { case (_, rank) => rank * rank }.sum()
        links.unpersist()
        squares

      case "logistic" =>
        val points = lines("points.csv").map { line =>
          val numbers = line.split(",").map(_.toDouble)
          Point(numbers(0), numbers.drop(1))
        }.cache()
        val count = points.count()
        var weights = new Array[Double](10)
        for (_ <- 0 until 30) {
          val w = weights
          val gradient = points.aggregate(new Array[Double](10))(
            (sum, point) => {
              var dot = 0.0
              var j = 0
              while (j < 10) { dot += w(j) * point.features(j); j += 1 }
              val scale = (1 / (1 + math.exp(-point.label * dot)) - 1) * point.label
              j = 0
              while (j < 10) { sum(j) += scale * point.features(j); j += 1 }
              sum
            },
            (a, b) => Array.tabulate(10)(j => a(j) + b(j))
          )
          weights = Array.tabulate(10)(j => w(j) - gradient(j) / count)
        }
        points.unpersist()
        weights.sum

      case "one-job" => sc.parallelize(0 until 100, 2).map(_ * 2).sum()

      case "tiny-jobs" => (0 until 500).map(i => sc.parallelize(0 until 100, 2).map(_ * i).sum()).sum

      case "objects" =>
        numberPairs("orders.csv")
          .map { case (customer, amount) => Order(customer, amount, if (amount % 2 != 0) "open" else "paid") }
          .groupBy(_.customer)
          .map { case (_, orders) => math.pow(orders.count(_.status == "paid").toDouble, 2) }
          .sum()

      case "tuple-keys" =>
        numberPairs("orders.csv")
          .map { case (customer, amount) => ((customer % 50000, s"tier${amount % 10}"), amount) }
          .reduceByKey(_ + _)
          .count()

      case "long-keys" => lines("records.txt").map(line => (line, 1)).reduceByKey(_ + _).count()

      case "non-ascii" => wordCount("chinese.txt")

      case "instances" =>
        numberPairs("orders.csv")
          .mapValues(amount => Span(amount, amount))
          .reduceByKey(_.merge(_))
          .map { case (_, span) => span.high - span.low }
          .sum()

      case "skew" =>
        numberPairs("orders.csv")
          .map { case (customer, amount) => (if (amount % 10 != 0) 0 else customer, amount) }
          .join(numberPairs("customers.csv"))
          .map { case (_, (amount, region)) => amount + region }
          .sum()

      case "partitions" =>
        sc.parallelize(0 until 4000000, 2000).map(n => ((n * 7919L % 500009).toInt, 1)).reduceByKey(_ + _).count()

      case "csv"     => read.schema(columns).option("header", value = true).csv(s"$data/table.csv").count()
      case "json"    => read.schema(columns).json(s"$data/table.json").count()
      case "gzip"    => sc.textFile(s"$data/table.csv.gz").count()
      case "parquet" => read.parquet(s"$data/table.parquet").count()
      case other     => throw new IllegalArgumentException(s"No workload is called $other")
    }
    answer.toString
  }
}
