"""Usage: workloads-duckdb.py WORKLOAD DATA_DIR OUT_DIR ROUNDS. It matches workloads.ts and scans/."""
import os
import sys
import time

import duckdb

name, data, out, rounds = sys.argv[1:]
db = duckdb.connect(
    config={
        "threads": "2",
        "preserve_insertion_order": "false",
        "autoinstall_known_extensions": "false",
    }
)
db.execute("SET enable_progress_bar = false")


def literal(text):
    return "'" + text.replace("'", "''") + "'"


def csv(file, columns, delimiter=",", header=False):
    """Nothing is left to be sniffed. No file has quotes, and it is faster to say so."""
    return f"""read_csv({literal(f"{data}/{file}")}, columns = {columns}, auto_detect = false,
        delim = '{delimiter}', header = {header}, quote = '', escape = '')"""


def lines(file):
    return csv(file, {"line": "VARCHAR"}, "\t")


def pairs(file, first, second):
    return csv(file, {first: "INTEGER", second: "INTEGER"})


def value(sql):
    return db.execute(sql).fetchone()[0]


def listed(sql):
    return ",".join(sorted(":".join(map(str, row)) for row in db.execute(sql).fetchall()))


ORDERS = pairs("orders.csv", "customer", "amount")
ITEM_COLUMNS = {
    **dict.fromkeys(["orderkey", "partkey", "suppkey"], "BIGINT"),
    "quantity": "INTEGER",
    **dict.fromkeys(["price", "discount", "tax"], "DOUBLE"),
    **dict.fromkeys(["returnflag", "linestatus"], "VARCHAR"),
    **dict.fromkeys(["shipdate", "commitdate", "receiptdate"], "DATE"),
    **dict.fromkeys(["shipinstruct", "shipmode", "comment"], "VARCHAR"),
}
CSV_ITEMS = csv("lineitem.csv", ITEM_COLUMNS, header=True)
PARQUET_ITEMS = f"read_parquet({literal(f'{data}/lineitem.parquet')})"


def events(columns):
    path = literal(f"{data}/events.json")
    return f"read_json({path}, format = 'newline_delimited', columns = {columns})"


def logs():
    # Every line has as many spaces, so the CSV reader can do the splitting.
    fields = csv("access.log", {f"f{i}": "VARCHAR" for i in range(18)}, " ")
    return listed(f"SELECT f8, count(*) FROM {fields} GROUP BY f8")


def log_regexp():
    pattern = r'^(\S+) \S+ \S+ \[[^\]]+\] "[^"]*" (\d{3}) (\d+)'
    return listed(f"""
        SELECT m.client, sum(m.bytes::INTEGER)
        FROM (SELECT regexp_extract(line, '{pattern}', ['client', 'status', 'bytes']) AS m
              FROM {lines("access.log")})
        WHERE m.status = '200' GROUP BY ALL""")


def words():
    return value(f"""
        SELECT sum(length(word) * n + 1)
        FROM (SELECT word, count(*) AS n
              FROM (SELECT unnest(string_split(line, ' ')) AS word FROM {lines("words.txt")})
              GROUP BY word)""")


def sort():
    folder = f"{out}/{len(os.listdir(out))}"
    os.mkdir(folder)
    db.execute(f"""
        COPY (SELECT line FROM {lines("records.txt")} ORDER BY line[:10])
        TO {literal(f"{folder}/part-0")} (FORMAT csv, HEADER false, QUOTE '')""")
    return "saved"


def group():
    return value(f"""
        SELECT sum(score)
        FROM (SELECT max(amount) * count(*) AS score FROM {ORDERS} GROUP BY customer)""")


def join():
    return value(f"""
        SELECT sum(region * total)
        FROM (SELECT region, sum(amount) AS total
              FROM {ORDERS} JOIN {pairs("customers.csv", "customer", "region")} USING (customer)
              GROUP BY region)""")


def pagerank():
    db.execute(f"""
        CREATE OR REPLACE TEMP TABLE links AS FROM {pairs("edges.csv", "page", "target")};
        CREATE OR REPLACE TEMP TABLE degrees AS SELECT page, count(*) AS n FROM links GROUP BY page;
        CREATE OR REPLACE TEMP TABLE ranks AS SELECT page, 1::DOUBLE AS rank FROM degrees""")
    for _ in range(10):
        db.execute("""
            CREATE OR REPLACE TEMP TABLE ranks AS
            SELECT target AS page, 0.15 + 0.85 * sum(share) AS rank
            FROM links JOIN (SELECT page, rank / n AS share FROM ranks JOIN degrees USING (page))
                USING (page)
            GROUP BY target""")
    return value("SELECT sum(rank * rank) FROM ranks")


def logistic():
    features = [f"x{j}" for j in range(10)]
    points = csv("points.csv", dict.fromkeys(["label", *features], "DOUBLE"))
    db.execute(f"CREATE OR REPLACE TEMP TABLE points AS FROM {points}")
    count = value("SELECT count(*) FROM points")
    dot = " + ".join(f"${j + 1}::DOUBLE * {x}" for j, x in enumerate(features))
    gradient = f"""
        SELECT {", ".join(f"sum(scale * {x})" for x in features)}
        FROM (SELECT *, (1 / (1 + exp(-label * ({dot}))) - 1) * label AS scale FROM points)"""
    weights = [0.0] * 10
    for _ in range(30):
        sums = db.execute(gradient, weights).fetchone()
        weights = [w - g / count for w, g in zip(weights, sums)]
    return sum(weights)


def filter_and_sum(items):
    return value(f"""
        SELECT sum(price * discount) FROM {items}
        WHERE shipdate >= DATE '1994-01-01' AND shipdate < DATE '1995-01-01'
            AND discount BETWEEN 0.05::DOUBLE AND 0.07::DOUBLE AND quantity < 24""")


def totals(items):
    return listed(f"""
        SELECT returnflag, linestatus, sum(quantity), sum(price * (1 - discount)), count(*)
        FROM {items} GROUP BY ALL""")


def json_totals():
    used = {"type": "VARCHAR", "visitor": "STRUCT(country VARCHAR)", "cart": "STRUCT(total DOUBLE)"}
    return listed(f"""
        SELECT visitor.country, sum(cart.total) FROM {events(used)}
        WHERE type = 'purchase' GROUP BY ALL""")


def json_group():
    return value(f"""
        SELECT sum(1 + len(list_filter(range(1, len(times)),
                                       lambda i: times[i + 1] - times[i] > 30 * 60000)))
        FROM (SELECT list_sort(list(time)) AS times
              FROM {events({"time": "BIGINT", "visitor": "STRUCT(id VARCHAR)"})}
              GROUP BY visitor.id)""")


def to_parquet():
    """Makes the input of the Parquet workloads, with the defaults of a new connection."""
    duckdb.connect().execute(f"COPY (FROM {CSV_ITEMS}) TO {literal(out)} (FORMAT parquet)")


workloads = {
    "logs": logs,
    "words": words,
    "sort": sort,
    "group": group,
    "join": join,
    "pagerank": pagerank,
    "logistic": logistic,
    "csv-filter": lambda: filter_and_sum(CSV_ITEMS),
    "csv-totals": lambda: totals(CSV_ITEMS),
    "parquet-filter": lambda: filter_and_sum(PARQUET_ITEMS),
    "parquet-totals": lambda: totals(PARQUET_ITEMS),
    "json-totals": json_totals,
    "json-group": json_group,
    "log-regexp": log_regexp,
    "to-parquet": to_parquet,
}

for _ in range(int(rounds)):
    started = time.perf_counter()
    answer = workloads[name]()
    print(f"ROUND {time.perf_counter() - started} {answer}")
