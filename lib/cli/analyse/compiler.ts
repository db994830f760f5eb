/** Whether ts-morph, an optional peer, is installed. Ask before importing any other file of this folder. */
export function hasCompiler(): boolean {
  try {
    import.meta.resolve('ts-morph');
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND') return false;
    throw error;
  }
}
