export { type BundleOptions, type BundleResult, bundle } from './commands/bundle.js';
export { type DinkerOptions, type DinkerResult, dinker } from './commands/dinker.js';
export { type DockerizeOptions, dockerize } from './commands/dockerize.js';
export { type DoctorOptions, type DoctorResult, doctor } from './commands/doctor.js';
export { type InspectOptions, inspect, type ProgramInspection } from './commands/inspect.js';
export type { ImageInspection } from './commands/inspect-image.js';
export { type MergeOptions, type MergeResult, merge } from './commands/merge.js';
export { type SlimOptions, type SlimResult, slim } from './commands/slim.js';
export { BundleError } from './core/error.js';
