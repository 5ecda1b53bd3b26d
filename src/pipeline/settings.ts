import { splitList } from '../needs/switches.js';
import { type ContentOptions, contentOptions } from '../options/content.js';
import { pick, type Values } from '../options/declare.js';
import type { ImageOptions } from '../options/image.js';
import type { NeedsOptions } from '../options/needs.js';
import { outputOptions } from '../options/output.js';
import { sbomOptions } from '../options/sbom.js';
import { type ShrinkOptions, shrinkOptions } from '../options/shrink.js';
import { type TestOptions, wantsTest } from '../options/test.js';
import { traceFileOptions } from '../options/trace.js';
import { type ImageRequest, readImageRequest } from './image/request.js';
import { type NeedsRequest, readNeedsOptions } from './needs.js';

export const resultOptions = { ...outputOptions, ...sbomOptions, ...traceFileOptions };

/** How the result is checked and written, and which files go with it. */
export type OutputSettings = Values<typeof resultOptions>;

/** A command's options, checked and dealt out to the stages. */
export interface PipelineSettings {
  readonly content: ContentOptions;
  readonly packages: readonly string[];
  readonly needs: NeedsRequest;
  readonly shrink: ShrinkOptions;
  /** `without` has the rules that the user turned off by name, which a repair leaves off. */
  readonly test: { readonly isAsked: boolean; readonly repairs: boolean; readonly without: readonly string[] };
  readonly image: ImageRequest;
  readonly output: OutputSettings;
}

type Options = ContentOptions & NeedsOptions & ShrinkOptions & ImageOptions & OutputSettings & TestOptions;

/** Throws if the call is wrong, and does no slow work. With no `output`, nothing is to be written. */
export function readPipelineSettings(output: string | undefined, options: Options): PipelineSettings {
  return {
    content: pick(contentOptions, options),
    packages: options.package ?? [],
    needs: { ...readNeedsOptions(options), busybox: options.busybox },
    shrink: pick(shrinkOptions, options),
    test: {
      isAsked: wantsTest(options),
      repairs: options.repair ?? false,
      without: options.without?.flatMap(splitList) ?? [],
    },
    image: readImageRequest(output, options),
    output: pick(resultOptions, options),
  };
}
