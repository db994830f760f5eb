import { compareLists } from './lists/compare.js';

await compareLists();
