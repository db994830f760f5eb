const SUFFIXES = ['spec', 'test'];
const FOLDERS = ['test', 'tests', 'spec', '__tests__', '__mocks__'];

/** What ends a name in a glob: a slash, a wildcard, or the punctuation of alternatives. */
const EDGE = '[/*?{},()|]';
const NAMES_FOLDER = new RegExp(`(^|${EDGE})(${FOLDERS.join('|')})($|${EDGE})`);
const NAMES_SUFFIX = new RegExp(`(\\.|${EDGE})(${SUFFIXES.join('|')})(\\.|${EDGE})`);

/** Whether a glob asks for tests or mocks, as `test/**` and `*.spec.js` do, and `api-spec/**` does not. */
export function namesTests(pattern: string): boolean {
  return NAMES_FOLDER.test(pattern) || NAMES_SUFFIX.test(pattern.slice(pattern.lastIndexOf('/') + 1));
}

/**
 * Whether a relative path with forward slashes is a test or a mock, which neither `scan` nor the naming convention of
 * `generate` takes.
 */
export function isTestFile(path: string): boolean {
  const folders = path.split('/');
  const name = folders.pop() as string;
  return (
    SUFFIXES.some((suffix) => name.includes(`.${suffix}.`)) ||
    folders.some((folder) => FOLDERS.includes(folder))
  );
}
