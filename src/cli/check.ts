import { counted } from '../model/counted.js';
import { formatProblem } from '../model/problems.js';
import { examine, type Question, type Findings, type SourceFinding } from './examine.js';
import { label, paint, print, say, withProgress } from './terminal.js';

export interface CheckFlags extends Question {
  readonly json?: boolean;
}

export async function check(flags: CheckFlags): Promise<number> {
  const findings = await withProgress(`Checking ${flags.config} and its sources`, examine(flags));
  if (flags.json) print(JSON.stringify(findings, null, 2));
  else show(findings, flags);
  return findings.ok ? 0 : 1;
}

function show({ ok, errors, warnings, sources, breaking }: Findings, { against }: CheckFlags): void {
  const width = (key: 'name' | 'type'): number => Math.max(...sources.map((source) => source[key].length));
  for (const source of sources) {
    print(`${source.name.padEnd(width('name'))}  ${source.type.padEnd(width('type'))}  ${stateOf(source)}`);
  }
  for (const warning of warnings) say(`${label('warning', process.stderr)} ${formatProblem(warning)}`);
  for (const error of errors) say(`${label('error', process.stderr)} ${formatProblem(error)}`);
  for (const change of breaking ?? []) print(`${paint('red', 'breaking:')} ${formatProblem(change)}`);
  const counts = [counted(errors.length, 'error'), counted(warnings.length, 'warning')];
  if (breaking) counts.push(counted(breaking.length, 'breaking change'));
  print(`${ok ? paint('green', 'Passed') : paint('red', 'Failed')}: ${counts.join(', ')}.`);
  if (breaking?.length) print(`If those are meant, accept them with "tributary schema > ${against}".`);
}

function stateOf({ connection, operations }: SourceFinding): string {
  const offered = counted(operations, 'operation');
  switch (connection.state) {
    case 'up':
      return `${paint('green', 'ok')}, connected in ${connection.ms} ms, ${offered}`;
    case 'untested':
      return `${paint('green', 'ok')}, ${offered}`;
    case 'skipped':
      return `not tested, ${offered}`;
    case 'down':
      return paint('red', 'connection failed');
    case 'broken':
      return paint('red', 'could not be read');
  }
}
