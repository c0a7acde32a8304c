package sparkts

import org.apache.hadoop.fs.Path
import org.apache.hadoop.{mapred, mapreduce}
import org.apache.hadoop.mapred.JobConf
import org.apache.spark.SparkContext
import org.apache.spark.api.python.Converter
import org.apache.spark.rdd.RDD

/** Reads and saves pairs through Hadoop's input and output formats, of either API. */
object HadoopFormats {
  def open(sc: SparkContext, spec: Message): RDD[Array[Byte]] = {
    Jobs.setCallSite(sc, spec.text("callSite"))
    val conf = configure(sc, spec)
    if (spec.has("paths")) mapred.FileInputFormat.setInputPaths(conf, spec.texts("paths").map(new Path(_)): _*)
    val format = spec.text("format")
    val (key, value) = (load[Any](spec.text("keyClass")), load[Any](spec.text("valueClass")))
    val pairs =
      if (spec.flag("newApi")) {
        sc.newAPIHadoopRDD(conf, load(format, classOf[mapreduce.InputFormat[Any, Any]]), key, value)
      } else {
        val input = load(format, classOf[mapred.InputFormat[Any, Any]])
        sc.hadoopRDD(conf, input, key, value, spec.int("minPartitions"))
      }
    val (keys, values) = converters(spec)
    pairs.mapPartitions(records => HadoopRecords.encode(records, converter(keys), converter(values)))
  }

  def save(batches: RDD[Array[Byte]], spec: Message): Unit = {
    val conf = configure(batches.sparkContext, spec)
    spec.optional("keyClass").foreach(name => conf.setOutputKeyClass(load[Any](name)))
    spec.optional("valueClass").foreach(name => conf.setOutputValueClass(load[Any](name)))
    spec.optional("path").foreach(path => mapred.FileOutputFormat.setOutputPath(conf, new Path(path)))
    val (keys, values) = converters(spec)
    val keyClass = conf.get(mapreduce.MRJobConfig.OUTPUT_KEY_CLASS, "")
    val valueClass = conf.get(mapreduce.MRJobConfig.OUTPUT_VALUE_CLASS, "")
    val pairs = batches.mapPartitions { encoded =>
      val toKey = if (keys.isEmpty) Writables.from(keyClass) else converter(keys)
      val toValue = if (values.isEmpty) Writables.from(valueClass) else converter(values)
      encoded.flatMap(HadoopRecords.decode).map { case (key, value) => (toKey(key), toValue(value)) }
    }
    if (spec.flag("newApi")) {
      for (name <- spec.optional("format")) {
        val format = classOf[mapreduce.OutputFormat[Any, Any]]
        conf.setClass(mapreduce.MRJobConfig.OUTPUT_FORMAT_CLASS_ATTR, load(name, format), format)
      }
      pairs.saveAsNewAPIHadoopDataset(conf)
    } else {
      conf.setOutputFormat(load(spec.text("format"), classOf[mapred.OutputFormat[Any, Any]]))
      pairs.saveAsHadoopDataset(conf)
    }
  }

  private def configure(sc: SparkContext, spec: Message): JobConf = {
    val conf = new JobConf(sc.hadoopConfiguration)
    conf.setClassLoader(Thread.currentThread.getContextClassLoader)
    for ((name, value) <- spec.pairs("conf")) conf.set(name, value)
    conf
  }

  /** Their names, once the driver has found that both can be made. */
  private def converters(spec: Message): (Option[String], Option[String]) = {
    val names = (spec.optional("keyConverter"), spec.optional("valueConverter"))
    List(names._1, names._2).foreach(converter)
    names
  }

  private def converter(name: Option[String]): Any => Any = name.fold[Any => Any](identity) { className =>
    load(className, classOf[Converter[Any, Any]]).getConstructor().newInstance().convert
  }

  private def load[T](name: String, expected: Class[T] = classOf[AnyRef].asInstanceOf[Class[T]]): Class[T] = {
    val found =
      try Class.forName(name, true, Thread.currentThread.getContextClassLoader)
      catch {
        case _: ClassNotFoundException =>
          val message = s"The JVM has no class $name. Check its full name, and add its jar with --jars or --packages."
          throw new Failure("CLASS_NOT_FOUND", message)
      }
    if (expected.isAssignableFrom(found)) found.asInstanceOf[Class[T]]
    else {
      val apis = "The methods with newAPI in their names take org.apache.hadoop.mapreduce formats, " +
        "and the others take org.apache.hadoop.mapred formats."
      val hint = if (expected.getName.endsWith("Format")) s" $apis" else ""
      throw new Failure("INVALID_ARGUMENT", s"$name does not extend ${expected.getName}.$hint")
    }
  }
}
