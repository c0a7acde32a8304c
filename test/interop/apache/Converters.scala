package converters

import org.apache.hadoop.io.{MD5Hash, Text}
import org.apache.spark.api.python.Converter

class FromHash extends Converter[Any, Any] {
  override def convert(hash: Any): Any = Map("hex" -> hash.toString)
}

class ToHash extends Converter[Any, Any] {
  override def convert(text: Any): Any = MD5Hash.digest(new Text(text.toString).copyBytes)
}
