/**
 * Follows a call of `fetch`, and says what to do if it fails because `url` is relative and there is
 * no page. That cannot be refused in advance: a custom `fetch` may put an origin in front.
 */
export async function explainRelativeUrl(
  pending: Promise<Response>,
  url: string,
): Promise<Response> {
  try {
    return await pending
  } catch (cause) {
    const isRelative = !globalThis.location && !/^[a-z][a-z\d+.-]*:/i.test(url)
    // Node, Deno, Bun and workerd each have their own words for it.
    if (!isRelative || !/^TypeError.*(\bURL\b|cannot load)/.test(String(cause))) throw cause
    throw new TypeError(
      `cellquery: cannot fetch ${JSON.stringify(url)}: a server has no page to resolve a relative ` +
        'URL against. Use a full URL, pass fetcher: httpFetcher({ baseUrl: "https://example.com" }), ' +
        'or prefetch the key with a fetcher that reads the data directly',
      { cause },
    )
  }
}
