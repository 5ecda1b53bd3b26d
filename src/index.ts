export { type BundleOptions, type BundleResult, bundle } from './commands/bundle.js';
export { type InspectOptions, inspect, type ProgramInspection } from './commands/inspect.js';
export { BundleError } from './core/error.js';
