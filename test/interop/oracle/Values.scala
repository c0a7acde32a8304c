package oracle

import org.apache.spark.Partitioner

/** The twin of values.ts. A JavaScript array is a tuple if it has two elements, else a Vector. */
object Values {
  def array(items: Iterable[Any]): Any = items.toVector match {
    case Vector(first, second) => (first, second)
    case other => other
  }

  def text(value: Any): String = value match {
    case None => "undefined"
    case (first, second) => s"[${text(first)},${text(second)}]"
    case items: Iterable[_] => items.iterator.map(text).mkString("[", ",", "]")
    case string: String => s"'$string'"
    case other => String.valueOf(other)
  }

  def digest(value: Any): Int = value match {
    case number: Int => number
    case other => text(other).foldLeft(0)((hash, unit) => (hash * 31 + unit) % 1009)
  }

  def bucket(value: Any, count: Int): Int = Math.floorMod(digest(value), count)

  def add(a: Any, b: Any): Any = digest(a) + digest(b)

  def folder(ordered: Boolean): (Any, Any) => Any =
    (total, value) => add(digest(total) * (if (ordered) 3 else 1), value)

  def sorted(values: IterableOnce[Any]): Vector[Any] = values.iterator.toVector.sorted(ByText)

  def copies(value: Any, limit: Int): Seq[Any] = Seq.fill(bucket(value, limit))(value)

  /** A missing side of an outer join stays None, which stands for undefined. */
  def orMissing(side: Option[Any]): Any = side.getOrElse(None)

  object ByText extends Ordering[Any] {
    def compare(a: Any, b: Any): Int = text(a).compareTo(text(b))
  }

  /** Scala's own orders, with null first. */
  object Natural extends Ordering[Any] {
    def compare(a: Any, b: Any): Int = (a, b) match {
      case (x: Int, y: Int) => Ordering.Int.compare(x, y)
      case (x: String, y: String) => Ordering.String.compare(x, y)
      case ((x1, x2), (y1, y2)) => Ordering.Tuple2(this, this).compare((x1, x2), (y1, y2))
      case _ => Ordering.Boolean.compare(a != null, b != null)
    }
  }
}

case class DigestPartitioner(numPartitions: Int) extends Partitioner {
  def getPartition(key: Any): Int = Values.bucket(key, numPartitions)
}
