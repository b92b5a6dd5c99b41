/**
 * Wraps `create` so that it runs once for each owner, such as a backend. All components that pass the same backend then
 * get the same store, and share its reads.
 */
export function memoizeByOwner<Owner extends object, Shared>(
  create: (owner: Owner) => Shared,
): (owner: Owner) => Shared {
  const created = new WeakMap<Owner, Shared>();
  return (owner) => {
    const shared = created.get(owner) ?? create(owner);
    created.set(owner, shared);
    return shared;
  };
}
