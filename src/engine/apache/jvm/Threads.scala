package sparkts

object Threads {
  def start(name: String)(body: => Unit): Thread = {
    val thread = new Thread(() => body, s"spark-ts-$name")
    thread.setDaemon(true)
    thread.start()
    thread
  }
}
