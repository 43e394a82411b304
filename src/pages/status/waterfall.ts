import { counted } from '../../model/counted.js';
import type { CallTrace, RequestTrace } from '../../telemetry/activity.js';
import { html, type Html } from '../html.js';
import { colourOf, duration } from './format.js';
import type { StatusReport } from './report.js';

export function waterfalls({ requests, sources }: StatusReport): Html {
  if (requests.length === 0) return html`<p class="quiet">None yet. Run a query, and its calls appear here.</p>`;
  return html`${requests.map((request, index) => waterfall(request, index === 0, sources))}`;
}

function waterfall(request: RequestTrace, isOpen: boolean, sources: StatusReport['sources']): Html {
  const { number, name, time, calls, callCount, errors, ms } = request;
  const total = Math.max(0.01, ms, ...calls.map((call) => call.start + (call.ms ?? 0)));
  const percent = (part: number): string => `${((part / total) * 100).toFixed(1)}%`;
  const row = ({ source, operation, keys, start, ms: took, error }: CallTrace): Html =>
    html`<li class="${colourOf(source, sources)} ${error !== undefined && 'failed'}" title="${error}">
      <span class="call">${source}.${operation}${keys > 1 && html` <small>${keys} keys</small>`}</span>
      <span class="track"><i style="left: ${percent(start)}; width: ${percent(took ?? total - start)}"></i></span>
      <span class="number">${error === undefined ? duration(took) : 'failed'}</span>
    </li>`;
  const failures = [...new Set(calls.flatMap(({ error }) => error ?? []))];
  return html`<details class="request" id="request-${number}" ${isOpen && html`open`}>
    <summary>
      <b>${name ?? 'Unnamed operation'}</b>
      ${errors > 0 && html`<span class="badge down">${counted(errors, 'error')}</span>`}
      <span class="quiet">${counted(callCount, 'call')} · ${duration(ms)}</span>
      <time datetime="${time}">${time.slice(11, 19)} UTC</time>
    </summary>
    <ol class="waterfall">
      ${calls.map(row)}
    </ol>
    ${callCount === 0 && html`<p class="quiet">No back end was called.</p>`}
    ${callCount > calls.length && html`<p class="quiet">And ${counted(callCount - calls.length, 'later call')}.</p>`}
    ${failures.slice(0, 3).map((failure) => html`<p class="failure">${failure}</p>`)}
  </details>`;
}
