export { current, type CurrentOptions } from "./current.js";
export { Decoder, decode, explain, read, type ReadOptions } from "./decode.js";
export { MbusError, type Listeners } from "./error.js";
export type { Meter, Options } from "./settings.js";
export type * from "./types.js";
export { templates, writeCsv, writeReport, writeReportFiles } from "./write.js";
export type { ReportInput, ReportOptions } from "./write.js";
