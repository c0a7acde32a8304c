package oracle

import com.fasterxml.jackson.databind.JsonNode
import org.apache.spark.{HashPartitioner, Partitioner}

import scala.jdk.CollectionConverters._

/** A step of pipeline.ts, with its arguments. */
class Step(json: JsonNode) {
  private val args = json.get("args")
  private val partsKind = args.at("/parts/kind").asText
  private val partsCount = args.at("/parts/count").asInt

  val name: String = json.get("name").asText
  val inputs: Seq[Int] = json.get("inputs").asScala.map(_.asInt).toSeq
  val n: Int = args.get("n").asInt
  val flag: Boolean = args.get("flag").asBoolean
  val ordered: Boolean = args.get("ordered").asBoolean
  val count: Option[Int] = Option.when(args.get("explicit").asBoolean)(n)
  val keys: Vector[Any] = values(args.get("keys"))
  val data: Vector[Any] = values(args.path("data"))
  val path: String = args.path("path").asText
  val partitioner: Partitioner =
    if (partsKind == "custom") DigestPartitioner(partsCount) else new HashPartitioner(partsCount)
  val parts: Option[Partitioner] = Option.when(partsKind != "default")(partitioner)

  private def values(array: JsonNode): Vector[Any] = array.asScala.toVector.map[Any] { value =>
    if (value.isArray) Values.array(values(value))
    else if (value.isInt) value.asInt
    else value.textValue
  }
}
