import { byWord, singularOf } from './words.js';

/** What a record is about, which decides what its `name` is. */
export type Topic =
  | 'person'
  | 'pet'
  | 'company'
  | 'product'
  | 'city'
  | 'country'
  | 'file'
  | 'category'
  | 'tag'
  | 'work'
  | 'role'
  | 'error'
  | 'resource';

const TOPICS = byWord<Topic>({
  'user person customer author owner member employee contact profile patient student teacher driver': 'person',
  'player guest passenger buyer seller sender recipient assignee creator admin manager friend actor': 'person',
  'artist follower subscriber reviewer holder cardholder staff human me billing shipping by': 'person',
  'pet dog cat animal puppy kitten': 'pet',
  'company organization organisation org business vendor supplier merchant brand manufacturer': 'company',
  'publisher tenant employer store shop bank partner carrier provider account client': 'company',
  'product article goods sku merchandise cart': 'product',
  'city town location place station airport destination venue': 'city',
  'country nation': 'country',
  'file attachment document upload image photo asset': 'file',
  'category department genre section team group': 'category',
  'tag label keyword topic': 'tag',
  'book movie film album song track episode': 'work',
  'role permission': 'role',
  'error problem fault exception failure': 'error',
  'repo repository bucket cluster namespace pod node container volume queue database branch host server': 'resource',
  'deployment service secret metadata meta instance package': 'resource',
});

/** Words that wrap a thing without saying what it is. */
const WRAPPERS = new Set(
  (
    'data item result record entry value content element row list page paged paginated collection response body ' +
    'payload object dto model entity detail info summary attribute edge hit embedded search all v'
  ).split(' '),
);

export const isWrapper = (word: string): boolean => WRAPPERS.has(word) || WRAPPERS.has(singularOf(word));

/** The topic of the last word that says anything, as `pet` in `NewPetResponse`. */
export function topicOf(words: readonly string[]): Topic | undefined {
  const word = words.findLast((each) => !isWrapper(each));
  return word === undefined ? undefined : (TOPICS.get(word) ?? TOPICS.get(singularOf(word)));
}

/** The topic that a record's property names give away. */
export function topicOfKeys(keys: ReadonlySet<string>): Topic | undefined {
  const hasAny = (...some: string[]): boolean => some.some((key) => keys.has(key));
  if (hasAny('email', 'emailaddress', 'firstname', 'lastname', 'username', 'birthdate')) return 'person';
  if (hasAny('breed', 'species')) return 'pet';
  if (hasAny('price', 'unitprice', 'sku')) return 'product';
  return hasAny('mimetype', 'filesize') ? 'file' : undefined;
}
