const SUFFIXES = ['spec', 'test'];
const FOLDERS = ['test', 'tests', 'spec', '__tests__', '__mocks__'];

/** The tests and mocks of a project, which neither `scan` nor the naming convention of `generate` takes. */
export const TEST_GLOBS = [`**/*.{${SUFFIXES.join()}}.*`, `**/{${FOLDERS.join()}}/**`];

/** Whether `TEST_GLOBS` match a relative path with forward slashes. */
export function isTestFile(path: string): boolean {
  const folders = path.split('/');
  const name = folders.pop() as string;
  return (
    SUFFIXES.some((suffix) => name.includes(`.${suffix}.`)) ||
    folders.some((folder) => FOLDERS.includes(folder))
  );
}
