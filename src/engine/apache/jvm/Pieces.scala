package sparkts

import scala.collection.concurrent.TrieMap

import org.apache.spark.SparkContext
import org.apache.spark.rdd.RDD
import org.apache.spark.storage.StorageLevel

/** The RDDs that Node has asked for, by the ids that it gave them. */
final class Pieces(sc: SparkContext, app: Application) {
  /** What later pieces read. It differs from what workers compute only for a shuffle. */
  private val outputs = TrieMap.empty[Int, RDD[_]]
  private val computed = TrieMap.empty[Int, PieceRDD[_]]

  def apply(id: Int): RDD[_] = outputs(id)

  def add(id: Int, rdd: RDD[_]): Unit = outputs(id) = rdd

  def define(message: Message): Unit =
    computed.getOrElseUpdate(message.int("id"), create(message)).wire(message, outputs)

  def drop(id: Int): Unit = {
    computed.remove(id).foreach(rdd => Events.pieceOfRdd.remove(rdd.id))
    outputs.remove(id).filter(_.getStorageLevel != StorageLevel.NONE).foreach(_.unpersist(false))
  }

  private def create(message: Message): PieceRDD[_] = {
    val id = message.int("id")
    val numPartitions = message.list("partitions").size
    // An RDD takes the call site that is set as it is made, and gives its stage that name.
    Jobs.setCallSite(sc, message.text("callSite"))
    val piece: PieceRDD[_] = if (message.has("reducers")) {
      val mapSide = new MapSideRDD(sc, app, numPartitions)
      Jobs.setCallSite(sc, message.text("shuffleCallSite"))
      add(id, mapSide.shuffled(message.int("reducers")))
      mapSide
    } else {
      val batches = new BatchesRDD(sc, app, numPartitions)
      if (message.has("storage")) batches.persist(levelOf(message.child("storage")))
      add(id, batches)
      batches
    }
    Events.pieceOfRdd(piece.id) = id
    piece.setName(message.text("name"))
  }

  private def levelOf(storage: Message): StorageLevel = StorageLevel(
    storage.flag("useDisk"),
    storage.flag("useMemory"),
    storage.flag("useOffHeap"),
    storage.flag("deserialized"),
    storage.int("replication"))
}
