import { AllowList } from '@mockforge/outbound';
import { expect, it } from 'vitest';

// Only the decision is tested here: nothing connects to these addresses.
it.each([
  ['api.test', 'API.test', '192.0.2.1', 443, true],
  ['api.test', 'api.test.other.test', '192.0.2.1', 443, false],
  ['api.test:8080', 'api.test', '192.0.2.1', 443, false],
  ['https://api.test/v1', 'api.test', '192.0.2.1', 443, true],
  ['https://api.test', 'api.test', '192.0.2.1', 80, false],
  ['*.api.test', 'eu.api.test', '192.0.2.1', 443, true],
  ['*.api.test', 'notapi.test', '192.0.2.1', 443, false],
  ['192.0.2.0/24', 'any.test', '192.0.2.9', 1, true],
  ['192.0.2.0/24', 'any.test', '198.51.100.9', 1, false],
  ['192.0.2.1', '::ffff:c000:201', '::ffff:c000:201', 1, true],
  ['2001:db8::/32', 'any.test', '2001:db8::1', 1, true],
  ['[::1]:3000', 'localhost', '::1', 3000, true],
  ['*', 'any.test', '192.0.2.1', 1, true],
  ['*', 'pointed.test', '169.254.1.1', 80, false],
  ['pointed.test', 'pointed.test', '::ffff:169.254.1.1', 80, false],
])('%s for %s at %s:%i is %s', (entry, host, address, port, allowed) => {
  expect(new AllowList([entry]).allows({ host, address, port })).toBe(allowed);
});

it.each(['', 'a b', '192.0.2.0/99', 'host:port'])('refuses the entry %j', (entry) => {
  expect(() => new AllowList([entry])).toThrow('outbound.allow cannot read');
});
