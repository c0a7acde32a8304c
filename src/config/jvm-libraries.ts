/** Whether an entry of spark.jars or spark.jars.packages is a .jar or a Maven coordinate. */
export function isJvmLibrary(entry: string): boolean {
  return /\.jar$/i.test(entry) || /^[\w.-]+:[\w.-]+:[^/@:]+$/.test(entry);
}
