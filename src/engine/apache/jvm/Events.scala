package sparkts

import scala.collection.concurrent.TrieMap

import org.apache.spark.{ExceptionFailure, ExecutorLostFailure, FetchFailed, Resubmitted, TaskFailedReason, TaskKilled}
import org.apache.spark.scheduler._

/** Tells Node what Spark does. Spark makes it, so that it hears of the first executors too. */
final class Events extends SparkListener {
  private def send(kind: String, fields: (String, Any)*): Unit = Events.link.send(Message(kind, fields: _*))

  override def onJobStart(event: SparkListenerJobStart): Unit =
    for (piece <- Option(event.properties).flatMap(all => Option(all.getProperty(Jobs.IdProperty)))) {
      val stages = event.stageInfos.sortBy(_.stageId).map { stage =>
        Map[String, Any](
          "id" -> stage.stageId,
          "name" -> stage.name,
          "numTasks" -> stage.numTasks,
          "parents" -> stage.parentIds,
          "piece" -> stage.rddInfos.headOption.flatMap(rdd => Events.pieceOfRdd.get(rdd.id)))
      }
      send("jobStarted", "sparkJob" -> event.jobId, "piece" -> piece.toInt, "stages" -> stages)
    }

  override def onJobEnd(event: SparkListenerJobEnd): Unit = send("jobEnded", "sparkJob" -> event.jobId)

  override def onStageSubmitted(event: SparkListenerStageSubmitted): Unit = sendStage("stageStarted", event.stageInfo)

  override def onStageCompleted(event: SparkListenerStageCompleted): Unit = sendStage("stageEnded", event.stageInfo)

  override def onTaskStart(event: SparkListenerTaskStart): Unit = {
    val task = event.taskInfo
    val fields = Map[String, Any](
      "attemptId" -> task.taskId,
      "attemptNumber" -> task.attemptNumber,
      "stageId" -> event.stageId,
      "stageAttempt" -> event.stageAttemptId,
      "partition" -> task.partitionId,
      "executorId" -> task.executorId,
      "launchTime" -> task.launchTime)
    send("taskStarted", "task" -> fields)
  }

  override def onTaskEnd(event: SparkListenerTaskEnd): Unit = if (event.reason != Resubmitted) {
    val own = Some(event.reason).collect { case thrown: ExceptionFailure => thrown.exception }.flatten
      .collect { case ours: Failure => ours }
    val failure = Some(event.reason).collect { case reason: TaskFailedReason =>
      val kind = reason match {
        case _: TaskKilled => "killed"
        case _: FetchFailed => "inputLost"
        case _: ExecutorLostFailure => "executorLost"
        case _ => if (own.exists(_.code == "EXECUTOR_LOST")) "executorLost" else "error"
      }
      Map("kind" -> kind, "message" -> Failure.firstLine(own.fold(reason.toErrorString)(_.getMessage)))
    }
    val message = Message("taskEnded", "attemptId" -> event.taskInfo.taskId, "failure" -> failure)
    Events.link.send(message.carrying(own.toList.flatMap(_.details)))
  }

  override def onExecutorAdded(event: SparkListenerExecutorAdded): Unit = {
    val info = event.executorInfo
    send("executorAdded", "id" -> event.executorId, "host" -> info.executorHost, "cores" -> info.totalCores)
  }

  override def onBlockManagerAdded(event: SparkListenerBlockManagerAdded): Unit =
    send("storageAdded", "id" -> event.blockManagerId.executorId, "storageBytes" -> event.maxMem)

  override def onExecutorRemoved(event: SparkListenerExecutorRemoved): Unit =
    send("executorRemoved", "id" -> event.executorId, "reason" -> Failure.firstLine(event.reason))

  override def onBlockUpdated(event: SparkListenerBlockUpdated): Unit = {
    val info = event.blockUpdatedInfo
    for (block <- info.blockId.asRDDId; piece <- Events.pieceOfRdd.get(block.rddId)) {
      send(
        "blockUpdated",
        "piece" -> piece,
        "partition" -> block.splitIndex,
        "executorId" -> info.blockManagerId.executorId,
        "stored" -> info.storageLevel.isValid,
        "memoryBytes" -> info.memSize,
        "diskBytes" -> info.diskSize)
    }
  }

  override def onApplicationEnd(event: SparkListenerApplicationEnd): Unit = send("applicationEnded")

  private def sendStage(kind: String, stage: StageInfo): Unit = send(
    kind,
    "stageId" -> stage.stageId,
    "attempt" -> stage.attemptNumber(),
    "numTasks" -> stage.numTasks,
    "failure" -> stage.failureReason.map(Failure.firstLine))
}

object Events {
  @volatile var link: Link = _
  val pieceOfRdd = TrieMap.empty[Int, Int]
}
