import { type DefinitionCompiler, type MockRequest, PathPattern, placeOf, type RecorderFilters } from '@mockforge/core';

export interface Filters {
  takesRequest(request: MockRequest): boolean;
  takesStatus(status: number): boolean;
}

/** Faults go to the compiler's report. */
export function compileFilters(filters: RecorderFilters, compiler: DefinitionCompiler): Filters {
  const { min_status_code: min, max_status_code: max } = filters;
  if (min > max)
    compiler.report.error({
      place: placeOf(filters, 'min_status_code'),
      message: `min_status_code is ${min} and max_status_code is ${max}, so nothing would be recorded.`,
      fix: 'Swap them.',
    });
  const patternsOf = (key: 'include_paths' | 'exclude_paths'): PathPattern[] =>
    filters[key].flatMap((path) => compiler.at(filters, key, () => new PathPattern(path, { wildcards: true })) ?? []);
  const [included, excluded] = [patternsOf('include_paths'), patternsOf('exclude_paths')];
  return {
    takesRequest(request) {
      const matches = (pattern: PathPattern): boolean => pattern.capture(request.segments) !== undefined;
      return (included.length === 0 || included.some(matches)) && !excluded.some(matches);
    },
    takesStatus: (status) => status >= min && status <= max,
  };
}
