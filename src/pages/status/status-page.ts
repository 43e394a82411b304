import { counted } from '../../model/counted.js';
import { header, html, page, type Content, type Html, type Tab } from '../html.js';
import { colourOf, duration } from './format.js';
import { sourceMap } from './map.js';
import type { OperationStatus, SourceStatus, StatusReport } from './report.js';
import { waterfalls } from './waterfall.js';

const healthNames = { up: 'Up', down: 'Down', unknown: 'Not tested' };

/** The page's script fetches it again, and replaces each `data-live` part that has changed. */
export function statusPage(report: StatusReport, tabs: readonly Tab[], isOneWorker: boolean): string {
  const { sources, references, warnings } = report;
  const down = sources.filter(({ health }) => health === 'down').map(({ name }) => name);
  const operations = sources.reduce((sum, source) => sum + source.operations.length, 0);
  const counts = [counted(sources.length, 'source'), counted(operations, 'operation')];
  return page(
    { title: 'Status', bundle: 'status' },
    html`${header(tabs, 'status')}
      <main>
        <p id="lost" class="failure" role="alert" hidden></p>
        <div id="summary" data-live>
          <h1>Status ${down.length > 0 && html`<span class="badge down">Down: ${down.join(', ')}</span>`}</h1>
          <p class="quiet">
            ${counts.join(', ')}, ${counted(references.length, 'reference')}.
            ${isOneWorker && 'The figures are those of the one worker that answered.'}
          </p>
          ${warningList('warnings', warnings)}
        </div>
        <div class="overview">
          <section class="card" id="map" data-live>
            <h2>Sources and references</h2>
            ${sourceMap(report)} ${referenceList(report)}
          </section>
          <section class="card">
            <h2>Latest requests</h2>
            <div id="requests" data-live>${waterfalls(report)}</div>
          </section>
        </div>
        <div class="sources">${sources.map((source) => sourceCard(source, report))}</div>
      </main>`,
  );
}

function referenceList({ references }: StatusReport): Content {
  if (references.length === 0) return html`<p class="quiet">Join these sources under <code>references:</code>.</p>`;
  const slow = references.filter(({ advice }) => advice !== undefined).length;
  const items = references.map(
    ({ from, field, to, advice }) =>
      html`<li>
        <code>${from}.<b>${field}</b> → ${to}</code>${advice && html`<p class="warning">${advice}</p>`}
      </li>`,
  );
  return html`<details id="references">
    <summary>${counted(references.length, 'reference')}${slow > 0 && `, ${slow} with advice`}</summary>
    <ul class="plain">
      ${items}
    </ul>
  </details>`;
}

function warningList(id: string, warnings: readonly string[]): Content {
  if (warnings.length === 0) return undefined;
  return html`<details id="${id}" ${warnings.length <= 3 && html`open`}>
    <summary>${counted(warnings.length, 'warning')}</summary>
    <ul class="plain">
      ${warnings.map((warning) => html`<li class="warning">${warning}</li>`)}
    </ul>
  </details>`;
}

function sourceCard(source: SourceStatus, { sources }: StatusReport): Html {
  const { name, type, health, message, warnings, operations } = source;
  return html`<section class="card source ${colourOf(name, sources)}" id="source-${name}" data-live>
    <header>
      <h2>${name}</h2>
      <span class="quiet">${type}</span>
      <span class="badge ${health}">${healthNames[health]}</span>
      <button type="button" id="test-${name}" data-source="${name}" data-health="${health}">Test connection</button>
    </header>
    <p class="${health === 'down' ? 'failure' : 'quiet'}" role="status">${message}</p>
    ${warningList(`warnings-${name}`, warnings)}
    <details id="operations-${name}" ${operations.length <= 15 && html`open`}>
      <summary>${counted(operations.length, 'operation')}</summary>
      <table>
        <thead>
          <tr>
            <th>Operation</th>
            <th>Calls</th>
            <th>Errors</th>
            <th>Median</th>
            <th class="wide">95%</th>
            <th>Cache<span class="wide"> hits</span></th>
          </tr>
        </thead>
        <tbody>
          ${operations.map(operationRow)}
        </tbody>
      </table>
    </details>
  </section>`;
}

function operationRow({ name, kind, warnings, calls, errors, medianMs, p95Ms, cache }: OperationStatus): Html {
  const reads = cache ? cache.hits + cache.misses : 0;
  const hitRate = !cache ? '–' : reads === 0 ? 'no reads' : `${Math.floor((cache.hits / reads) * 100)}%`;
  return html`<tr class="${kind}">
    <td>
      <code>${name}</code> ${kind !== 'query' && html`<span class="badge">${kind}</span>`}
      ${warnings.map((warning) => html`<p class="warning">${warning}</p>`)}
    </td>
    <td>${calls || '–'}</td>
    <td class="${errors > 0 && 'failure'}">${errors || '–'}</td>
    <td>${duration(medianMs)}</td>
    <td class="wide">${duration(p95Ms)}</td>
    <td title="${cache && `${cache.hits} of ${reads}`}">${hitRate}</td>
  </tr>`;
}
