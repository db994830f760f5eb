import { compareRelations } from './relations/compare.js';

await compareRelations();
