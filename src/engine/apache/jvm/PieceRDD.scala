package sparkts

import scala.collection.mutable
import scala.reflect.ClassTag

import org.apache.spark.{Dependency, NarrowDependency, Partition, Partitioner, SparkContext, TaskContext}
import org.apache.spark.rdd.{RDD, ShuffledRDD}
import org.apache.spark.sparkts.RerunnableRDD
import org.apache.spark.storage.StorageLevel

/** The nodes and the goal of a piece, encoded for workers. */
final case class Plan(id: Int, bytes: Array[Byte])

/** A task is sent this, and nothing of the other partitions. */
final class PiecePartition(val index: Int) extends Partition {
  /** Its number in the plan. A job's last piece has only the partitions that the job asks for. */
  var number: Int = index
  var input: Array[Byte] = _
  /** The partitions that it reads, each with the plan node that it stands for. */
  var reads: Array[(Int, Partition)] = _
  @transient var hosts: Vector[String] = _
}

/** A stage, or the part of one between persisted nodes, as an RDD of encoded batches. */
abstract class PieceRDD[T: ClassTag](sc: SparkContext, app: Application, numPartitions: Int)
    extends RerunnableRDD[T](sc) {
  @transient private val slots = Array.tabulate(numPartitions)(new PiecePartition(_))
  private var plan: Plan = _
  private var parents = Map.empty[Int, RDD[_]]

  protected def elements(output: Iterator[(Int, Array[Byte])], partition: Int): Iterator[T]

  /**
   * Says what the piece computes, and from what. A persist or a checkpoint changes that later,
   * while no job uses the piece, and its blocks and shuffle output stay valid.
   */
  def wire(message: Message, piece: Int => RDD[_]): Unit = {
    plan = Plan(message.int("plan"), message.parts.head)
    parents = message.list("parents").map(pair => (pair.get(0).asInt, piece(pair.get(1).asInt))).toMap
    indeterminate = message.flag("indeterminate")
    for ((layout, slot) <- message.list("partitions").zip(slots)) {
      slot.number = layout.get(0).asInt
      slot.input = message.parts(slot.index + 1)
      slot.hosts = Message.items(layout.get(1)).map(_.asText)
      slot.reads = Message.items(layout.get(2)).toArray.map { read =>
        (read.get(0).asInt, parents(read.get(0).asInt).partitions(read.get(1).asInt))
      }
    }
    clearDependencies()
  }

  override protected def getPartitions: Array[Partition] = slots.toArray[Partition]

  override protected def getPreferredLocations(split: Partition): Seq[String] = slots(split.index).hosts

  override protected def getDependencies: Seq[Dependency[_]] =
    parents.toList.map { case (node, parent) => new PieceDependency(parent, node, slots) }

  override def compute(split: Partition, task: TaskContext): Iterator[T] = {
    val partition = split.asInstanceOf[PiecePartition]
    val reads = partition.reads.map { case (node, parent) => ((node, parent.index), parent) }.toMap
    def fresh(key: (Int, Int)): Iterator[Array[Byte]] =
      parents(key._1).iterator(reads(key), task).map {
        case (_, batch: Array[Byte]) => batch
        case batch => batch.asInstanceOf[Array[Byte]]
      }
    // Blocks that are still to be computed come first, so that one worker does for the whole task.
    val cached = reads.keys.toList.filter(key => parents(key._1).getStorageLevel != StorageLevel.NONE)
    val early = mutable.Map(cached.sorted.take(PieceRDD.MaxEarlyBlocks).map(key => (key, fresh(key))): _*)
    def open(node: Int, index: Int) = early.remove((node, index)).getOrElse(fresh((node, index)))
    elements(new Conversation(app, plan, partition, open, task), partition.number)
  }
}

object PieceRDD {
  /** An open block cannot be evicted, and a coalesced partition may read thousands. */
  private val MaxEarlyBlocks = 8
}

final class PieceDependency[T](parent: RDD[T], node: Int, @transient private val slots: Array[PiecePartition])
    extends NarrowDependency[T](parent) {
  override def getParents(partition: Int): Seq[Int] =
    slots(partition).reads.toList.collect { case (`node`, read) => read.index }
}

/** Ends in a persisted node or in an action. */
final class BatchesRDD(sc: SparkContext, app: Application, numPartitions: Int)
    extends PieceRDD[Array[Byte]](sc, app, numPartitions) {
  override protected def elements(output: Iterator[(Int, Array[Byte])], partition: Int) = output.map(_._2)
}

/** Ends in a shuffle. A batch's key is its reduce partition, its map partition and its number. */
final class MapSideRDD(sc: SparkContext, app: Application, numPartitions: Int)
    extends PieceRDD[(Array[Int], Array[Byte])](sc, app, numPartitions) {
  override protected def elements(output: Iterator[(Int, Array[Byte])], partition: Int) =
    output.zipWithIndex.map { case ((reducer, batch), number) => (Array(reducer, partition, number), batch) }

  /** Blocks arrive in any order. Sorting them makes a rerun of a reducer equal its first run. */
  def shuffled(reducers: Int): RDD[_] =
    new ShuffledRDD[Array[Int], Array[Byte], Array[Byte]](this, new ByReducer(reducers))
      .setKeyOrdering(new InMapOrder)
}

final class ByReducer(val numPartitions: Int) extends Partitioner {
  override def getPartition(key: Any): Int = key.asInstanceOf[Array[Int]](0)
}

final class InMapOrder extends Ordering[Array[Int]] {
  override def compare(a: Array[Int], b: Array[Int]): Int = java.util.Arrays.compare(a, b)
}
