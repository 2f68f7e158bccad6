"""Ordinary Colombian names, and listed ones as people type them.

The pools are model-written from general knowledge, roughly most common first; they are not registry statistics.
"""

import random
import string
from dataclasses import dataclass


@dataclass(frozen=True)
class Pool:
    men: str
    women: str
    surnames: str

    def most_common(self, count: int) -> "Pool":
        return Pool(*(" ".join(names.split()[:count]) for names in (self.men, self.women, self.surnames)))


TUNING = Pool(
    men="""José Luis Juan Carlos Andrés Jorge Jesús David Antonio Alberto Manuel Miguel Daniel Pedro Fernando Diego
    Alejandro Eduardo Javier Jhon Óscar Francisco Rafael Julio Jaime Enrique Camilo Felipe Víctor Héctor Santiago
    Sebastián Jairo Ángel Mario César Álvaro Ricardo Alfonso Gustavo""",
    women="""María Ana Luz Diana Sandra Martha Carmen Rosa Claudia Gloria Patricia Andrea Laura Blanca Paola Carolina
    Marcela Liliana Adriana Milena Fernanda Olga Isabel Elena Marina Daniela Paula Ángela Cristina Alejandra Cecilia
    Natalia Mónica Valentina Camila Teresa Lucía Beatriz Esperanza Yolanda""",
    surnames="""Rodríguez Martínez García Gómez López González Hernández Sánchez Pérez Ramírez Díaz Torres Muñoz Rojas
    Moreno Vargas Ortiz Jiménez Castro Gutiérrez Álvarez Valencia Ruiz Suárez Herrera Romero Quintero Morales Giraldo
    Mosquera Flórez Castillo Rivera Marín Cardona Arias Medina Mejía Osorio Cárdenas Mendoza Guerrero Salazar Ramos
    Parra Restrepo Peña Cruz Ospina Cortés""",
)

# No threshold is chosen on this one. It shares the top surnames, as any real population would.
HELD_OUT = Pool(
    men="""Juan Carlos Luis Cristian Julián Edwin William Alexander Mauricio Fabio Hernán Germán Iván Nelson Wilson
    Gabriel Sergio Guillermo Hernando Orlando Roberto Pablo Esteban Nicolás Mateo Samuel Edgar Fredy Henry Darío
    Humberto Arturo Ramón Rubén Alfredo Armando Gonzalo Omar Raúl Leonardo Fabián Hugo Gerardo Ernesto Rodrigo""",
    women="""María Leidy Jenny Johana Juliana Sofía Sara Mariana Gabriela Luisa Lina Viviana Lorena Tatiana Catalina
    Nancy Doris Amparo Gladys Alba Nubia Myriam Consuelo Stella Inés Eugenia Victoria Margarita Mercedes Sonia Yesenia
    Karen Angie Erika Jessica Vanessa Ximena Rocío Pilar Clara Silvia Nelly Fabiola Dora Aura""",
    surnames="""Rodríguez Gómez González Martínez García López Zapata Acosta Molina Londoño Agudelo Montoya Vásquez
    Guzmán Castaño Orozco Contreras Ríos Reyes Silva Jaramillo Fernández Caicedo Ortega Escobar Correa Delgado Rincón
    Henao Bedoya Velásquez Hurtado Sierra Lozano Méndez Beltrán Murillo Franco Vega Pineda Arango Duque Gil Palacios
    Patiño Trujillo Carvajal Aguirre Vélez Pacheco Camacho Castañeda Navarro León Buitrago Barrera Cifuentes Uribe
    Zuluaga Villa""",
)

_ACCENTED = {
    word.translate(str.maketrans("ÁÉÍÓÚÑáéíóúñ", "AEIOUNaeioun")): word
    for pool in (TUNING, HELD_OUT)
    for word in f"{pool.men} {pool.women} {pool.surnames}".split()
}
_PARTICLES = ("DE", "DEL", "LA", "LOS", "EL")


def ordinary_names(pool: Pool, count: int, rng: random.Random, *, weighted: bool) -> list[str]:
    """One or two given names and two surnames. Weighted draws fall off as 1 / (rank + 5)."""

    def draw(names: str, how_many: int) -> list[str]:
        words = names.split()
        return rng.choices(words, [1 / (rank + 5) if weighted else 1 for rank in range(len(words))], k=how_many)

    names: list[str] = []
    while len(names) < count:
        given = draw(rng.choice((pool.men, pool.women)), rng.choice((1, 2)))
        if len(set(given)) == len(given):
            names.append(" ".join(given + draw(pool.surnames, 2)))
    return names


def as_typed(listed: str, *, second_surname: bool = True, middle_name: bool = True) -> str:
    """`PEREZ GOMEZ, Jose Luis` as `José Luis Pérez Gómez`, with the accents that the pools know."""
    surnames, given = (part.split() for part in listed.split(",", 1))
    if not second_surname:
        surnames = surnames[: next(at for at, word in enumerate(surnames) if word not in _PARTICLES) + 1]
    words = (given if middle_name else given[:1]) + surnames
    return " ".join(_ACCENTED.get(word.title(), word.title()) for word in words)


def with_typo(name: str, rng: random.Random) -> str:
    """One substitution, deletion, insertion or transposition at any character, spaces and dots included."""
    while True:
        at, letter = rng.randrange(len(name)), rng.choice(string.ascii_lowercase)
        head, here, following, tail = name[:at], name[at], name[at + 1 : at + 2], name[at + 2 :]
        middle = rng.choice((letter + following, following, letter + here + following, following + here))
        if (typo := head + middle + tail).lower() != name.lower():
            return typo
