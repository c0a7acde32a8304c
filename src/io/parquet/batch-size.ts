// Spills depend on where batches are cut, which must not depend on the columns that a job decodes.
// So the size of a row is worked out from the footer alone.
import type { ColumnMetaData } from 'hyparquet';
import { BATCH_RECORDS } from '../../records';

const BATCH_BYTES = 1 << 20;
/** The limit for what a dictionary can expand to at worst, which it seldom comes near. */
const WORST_BATCH_BYTES = 64 << 20;
/** What a value takes in the heap besides its bytes. */
const VALUE_BYTES = 16;
/** Taken for a dictionary that the footer does not locate. */
const UNKNOWN_ENTRY_BYTES = 256 << 10;

/** The number of rows in each batch of a row group that has these chunks. */
export function batchSize(chunks: readonly ColumnMetaData[], rows: number): number {
  let [likely, worst] = [0, 0];
  for (const chunk of chunks) {
    const values = Number(chunk.num_values);
    const expanded = chunk.size_statistics?.unencoded_byte_array_data_bytes;
    const bytes = Math.max(Number(chunk.total_uncompressed_size) || 0, Number(expanded ?? 0));
    likely += bytes + values * VALUE_BYTES;
    if (expanded === undefined) worst += values * entryBytes(chunk);
  }
  const fitting = rows * Math.min(BATCH_BYTES / likely, WORST_BATCH_BYTES / worst);
  return fitting < BATCH_RECORDS ? Math.max(1, Math.floor(fitting)) : BATCH_RECORDS;
}

/** The most that an entry of a chunk's dictionary has on average. */
function entryBytes(chunk: ColumnMetaData): number {
  const isIndexed = chunk.encodings?.some((encoding) => encoding?.endsWith('_DICTIONARY'));
  if (!isIndexed || !chunk.type.endsWith('BYTE_ARRAY')) return 0;
  const size = Number(chunk.total_uncompressed_size);
  const dictionary = Number(chunk.data_page_offset) - Number(chunk.dictionary_page_offset || NaN);
  if (!(dictionary > 0)) return Math.min(size, UNKNOWN_ENTRY_BYTES);
  const pages = Number(chunk.total_compressed_size) - dictionary;
  // Codes take this many bits only if there are enough entries to need them.
  const bits = Math.floor((8 * pages) / Number(chunk.num_values));
  const entries = Math.max(1, Number(chunk.statistics?.distinct_count ?? 2 ** (bits - 1)));
  return Math.max(0, size - pages) / entries;
}
