"""Runs two jobs on Apache Spark, and prints its replies to the routes given as arguments."""
import json
import sys
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

from pyspark import SparkConf, SparkContext

conf = SparkConf().set("spark.ui.port", "0").set("spark.log.level", "ERROR")
sc = SparkContext("local[1]", "replies", conf=conf)
sc.setJobGroup("group", "description")
sums = sc.parallelize(range(100), 2).map(lambda x: (x % 3, x)).reduceByKey(max, 2).cache()
sums.count()
sums.count()
sc._jsc.sc().listenerBus().waitUntilEmpty()


def reply_to(route):
    path = route.replace("APP", sc.applicationId).replace("RDD", str(sums.id()))
    try:
        with build_opener(ProxyHandler({})).open(f"{sc.uiWebUrl}/api/v1/{path}") as reply:
            return {"status": 200, "body": json.load(reply)}
    except HTTPError as error:
        return {"status": error.code}


print(json.dumps([reply_to(route) for route in sys.argv[1:]]))
sc.stop()
