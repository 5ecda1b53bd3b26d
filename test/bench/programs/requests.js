// What several servers' cases share.

export const PAGE = { 'a.txt': 'hello\n' };

export const ASGI = {
  'a.py': `async def app(scope, receive, send):
  await send({'type': 'http.response.start', 'status': 200})
  await send({'type': 'http.response.body', 'body': b'hello'})
`,
};

export const ZONE = '$TTL 60\n@ SOA n h 1 1 1 1 1\n@ NS n\nn A 192.0.2.1\n';

/** A shell line that sends these lines to a port on the loopback, and prints the answer. */
export const say = (lines, port) => `(printf '${lines}'; sleep 1) | socat - TCP:127.0.0.1:${port}`;
