package oracle

import java.io.File
import java.util.concurrent.Executors

import com.fasterxml.jackson.databind.{JsonNode, ObjectMapper}
import com.fasterxml.jackson.module.scala.DefaultScalaModule
import oracle.Values.text
import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD

import scala.collection.mutable
import scala.concurrent.{Await, ExecutionContext, Future}
import scala.concurrent.duration.Duration
import scala.jdk.CollectionConverters._
import scala.util.control.NonFatal

/** Runs the pipelines in FOLDER/pipelines.json, and writes FOLDER/outcomes.json. */
object Oracle {
  def main(args: Array[String]): Unit = {
    val folder = new File(args(0))
    val json = new ObjectMapper().registerModule(DefaultScalaModule)
    val pipelines = json.readTree(new File(folder, "pipelines.json")).asScala.toSeq
    val sc = new SparkContext()
    // Small jobs mostly wait for the scheduler, so several run at once.
    val threads = Executors.newFixedThreadPool(4)
    try {
      sc.setLogLevel("OFF")
      sc.setCheckpointDir(new File(folder, "checkpoints-scala").getPath)
      val context = ExecutionContext.fromExecutor(threads)
      val running = pipelines.map(pipeline => Future(run(sc, pipeline))(context))
      json.writeValue(new File(folder, "outcomes.json"), running.map(Await.result(_, Duration.Inf)))
    } finally {
      threads.shutdown()
      sc.stop()
    }
  }

  /** The twin of runPipeline in outcome.ts. */
  private def run(sc: SparkContext, pipeline: JsonNode): Map[String, Any] = {
    val outcome = mutable.Map[String, Any]()
    try {
      val rdds = mutable.Buffer[RDD[Any]]()
      val shapes = for (step <- pipeline.get("steps").asScala.toSeq.map(new Step(_))) yield {
        rdds += Transformations(sc, step, step.inputs.map(rdds))
        val partitioner = rdds.last.partitioner.fold("none")(_.getClass.getSimpleName)
        s"${rdds.last.getNumPartitions} $partitioner"
      }
      outcome("partitions") = rdds.last.glom().collect().map(_.map(describe))
      outcome("shapes") = shapes
      outcome("result") = Actions(sc, new Step(pipeline.get("action")), rdds.last).toSeq.map(text)
    } catch {
      case NonFatal(error) => outcome("error") = error.toString.take(400)
    }
    outcome.toMap
  }

  private def describe(record: Any): Map[String, String] = record match {
    case (key, _) => Map("record" -> text(record), "key" -> text(key))
    case _ => Map("record" -> text(record), "key" -> "")
  }
}
