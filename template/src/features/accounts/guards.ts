// Name one of these among a route's needs, or add a guard of your own here.
export {
  caller,
  connectedCaller,
  currentUser,
  lockCaller,
  recentCaller,
  tagsOf,
  verifiedUser,
} from '@firesteel/accounts'
