import { millisecondsSince } from '../execution/explain.js';
import type { Observer } from '../execution/observer.js';
import type { Log } from '../model/log.js';

/** A line for each operation. Its text, variables and headers may hold secrets, and stay out. */
export function requestLog(log: Log): Observer {
  return {
    request(request) {
      const start = performance.now();
      return (errors) => {
        const { id: requestId, operationName, caller, calls } = request;
        log('info', 'request', {
          requestId,
          operationName,
          caller: caller?.id,
          calls,
          errors,
          ms: millisecondsSince(start),
        });
      };
    },
  };
}
