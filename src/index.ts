export { type BundleOptions, type BundleResult, bundle } from './commands/bundle/bundle.js';
export { type DinkerOptions, type DinkerResult, dinker } from './commands/dinker/dinker.js';
export { type DockerizeOptions, type DockerizeResult, dockerize } from './commands/dockerize/dockerize.js';
export { type DoctorOptions, type DoctorResult, doctor } from './commands/doctor/doctor.js';
export type { ImageInspection } from './commands/inspect/image.js';
export { type InspectOptions, inspect, type ProgramInspection } from './commands/inspect/inspect.js';
export { type MergeOptions, type MergeResult, merge } from './commands/merge/merge.js';
export { type SlimOptions, type SlimResult, slim } from './commands/slim/slim.js';
export { BundleError } from './core/error.js';
