import { serveRounds } from '../../repositories/subject.js';
import { app, inShop, LoosePets } from '../app.js';
import { findPets } from '../workloads.js';

const animals = app.get(LoosePets);
const findPet = (id: number) => inShop(() => animals.findById(id));

serveRounds(() => findPets(findPet, () => true));
