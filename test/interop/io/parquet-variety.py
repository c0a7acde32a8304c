"""Writes one table into a folder, with DuckDB and Arrow, in each of their ways of encoding it."""
import sys

import duckdb
import pyarrow.parquet as pq

root = sys.argv[1]
duckdb.sql("""
CREATE TABLE t AS SELECT i::INT AS id, i * 1000003 AS long, hash(i) AS hash,
  (hash(i) % 4294967296)::UINTEGER AS unsigned, (i % 7 - 3)::TINYINT AS tiny,
  if(i % 5 = 0, NULL, i / 8) AS double, if(i = 4000, 'nan'::FLOAT, i % 9)::FLOAT AS float,
  if(i % 11 = 0, NULL, i % 3 = 0) AS flag, ['a', 'é', NULL, ''][i % 4 + 1] AS mode,
  if(i % 13 = 0, NULL, repeat('ab', i % 150) || i) AS text, repeat('漢', i % 120) || i AS wide,
  ((i - 900) / 100)::DECIMAL(9, 2) AS cents, (i * i * -1.5)::DECIMAL(15, 3) AS amount,
  (i / 4)::DECIMAL(30, 2) AS exact, DATE '1969-01-01' + (i % 800)::INT AS day,
  TIMESTAMP '1969-12-31 23:59:58' + to_microseconds(i * 777) AS stamp, (i % 3)::TEXT::BLOB AS bytes,
  if(i % 6 = 0, NULL, {'list': range(i % 3), 'inner': if(i % 4 = 0, NULL, {'n': i, 't': i::TEXT})}) AS nested
FROM range(5000) AS r(i)
""")
for version, codec in [("V1", "snappy"), ("V2", "zstd")]:
    options = f"PARQUET_VERSION {version}, COMPRESSION {codec}, ROW_GROUP_SIZE 2048"
    duckdb.sql(f"COPY t TO '{root}/duckdb-{version}.parquet' ({options})")
duckdb.sql(f"""COPY (SELECT d::DATE AS day, d::TIMESTAMP AS stamp, d::TIMESTAMP_NS AS nanos
  FROM unnest(['2024-01-01', 'infinity', '-infinity']) AS r(d)) TO '{root}/infinite.parquet'""")

table = pq.read_table(f"{root}/duckdb-V1.parquet")
# Small pages end within batches, and small dictionaries give way to plain pages.
small = dict(data_page_size=700, write_batch_size=100, dictionary_pagesize_limit=2000, row_group_size=3000)
encodings = dict(id="DELTA_BINARY_PACKED", long="DELTA_BINARY_PACKED", text="DELTA_BYTE_ARRAY",
                 wide="DELTA_LENGTH_BYTE_ARRAY", double="BYTE_STREAM_SPLIT", amount="DELTA_BYTE_ARRAY")
for name, options in {
    "V1": small,
    "V2": dict(small, data_page_version="2.0", compression="zstd"),
    "int96": dict(small, compression="none", use_deprecated_int96_timestamps=True),
    "encoded": dict(small, use_dictionary=False, column_encoding=encodings),
}.items():
    pq.write_table(table, f"{root}/arrow-{name}.parquet", **options)
