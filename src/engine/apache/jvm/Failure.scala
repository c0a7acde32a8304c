package sparkts

import org.apache.spark.TaskContext

/** A fault with the code that Node reports it under. `details` is what a failed task sent. */
final class Failure(val code: String, message: String, val details: Seq[Array[Byte]] = Nil)
    extends RuntimeException(message, null, false, false) {
  private val task: List[(String, Any)] = Option(TaskContext.get()).toList.flatMap { context =>
    List[(String, Any)]("stageId" -> context.stageId(), "attempts" -> (context.attemptNumber() + 1))
  }
}

object Failure {
  private val MaxCauses = 20

  /** A reply that says what went wrong, without a stack trace. */
  def reply(error: Throwable): Message = {
    val causes = Iterator.iterate(error)(_.getCause).takeWhile(_ != null).take(MaxCauses).toList
    causes.collectFirst { case failure: Failure => failure } match {
      case Some(failure) =>
        val fields = Map[String, Any]("code" -> failure.code, "message" -> failure.getMessage)
        Message("reply", "error" -> (fields ++ failure.task)).carrying(failure.details)
      case None =>
        val telling = causes.find(_.isInstanceOf[java.io.IOException]).getOrElse(causes.last)
        val fields = Map("exception" -> telling.getClass.getSimpleName, "message" -> summary(telling))
        Message("reply", "error" -> fields)
    }
  }

  def summary(error: Throwable): String = firstLine(Option(error.getMessage).getOrElse(error.toString))

  def firstLine(text: String): String = text.trim.takeWhile(_ != '\n')
}
